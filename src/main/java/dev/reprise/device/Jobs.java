package dev.reprise.device;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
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
