package dev.reprise.device;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.function.Supplier;

/** Runs work on several threads, and lets no failure pass unseen. */
public final class Jobs {
    private Jobs() {}

    public static Thread daemon(Runnable work) {
        Thread thread = new Thread(work, "reprise-job");
        thread.setDaemon(true);
        return thread;
    }

    /** Runs {@code first} here, and waits for the others even if it fails, since they may use what the caller will free. */
    public static <T> List<T> alongside(Supplier<T> first, List<CompletableFuture<T>> others) {
        List<T> results = new ArrayList<>();
        try {
            results.add(first.get());
        } finally {
            others.forEach(other -> other.handle((result, failure) -> true).join());
        }
        others.forEach(other -> results.add(await(other)));
        return results;
    }

    /**
     * A CUDA context belongs to a thread of the system, and a virtual thread moves among those. So its work runs on another,
     * which is interrupted if it is.
     */
    public static <T> T onPlatformThread(Supplier<T> work) {
        if (!Thread.currentThread().getClass().getSimpleName().endsWith("VirtualThread")) {
            return work.get();
        }
        Thread[] own = new Thread[1];
        CompletableFuture<T> result = CompletableFuture.supplyAsync(work, job -> {
            own[0] = daemon(job);
            own[0].start();
        });
        return awaitPassingInterrupts(result, own[0]);
    }

    /** As {@link #await}. An interrupt goes on to the thread that does the job, and stays set on this one. */
    public static <T> T awaitPassingInterrupts(CompletableFuture<T> job, Thread worker) {
        try {
            job.handle((result, failure) -> true).get();
        } catch (InterruptedException | ExecutionException interrupted) {
            worker.interrupt();
            Thread.currentThread().interrupt();
        }
        return await(job);
    }

    /** The result, or the job's own exception. */
    public static <T> T await(CompletableFuture<T> job) {
        try {
            return job.join();
        } catch (CompletionException wrapped) {
            if (wrapped.getCause() instanceof Error error) {
                throw error;
            }
            throw wrapped.getCause() instanceof RuntimeException cause ? cause : wrapped;
        }
    }
}
