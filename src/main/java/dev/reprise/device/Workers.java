package dev.reprise.device;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs numbered tasks on a fixed set of threads, the caller's among them, and allocates nothing while it does. */
public final class Workers implements AutoCloseable {
    /** One piece of a job. {@code worker} tells the running threads apart, for scratch memory. */
    @FunctionalInterface
    public interface Task {
        void run(int index, int worker);
    }

    /** A round's stages follow each other within microseconds, which is less than it takes to wake a thread. */
    private static final long SPIN_NANOS = 200_000;

    private final int count;
    private final List<Thread> threads = new ArrayList<>();
    private final AtomicInteger unclaimed = new AtomicInteger();
    private final AtomicInteger unfinished = new AtomicInteger();
    private volatile Task task = (index, worker) -> {};
    private volatile @Nullable Throwable failure;
    private volatile boolean closed;
    private Runnable poll = () -> {};

    public Workers(int count) {
        this.count = count;
    }

    public int count() {
        return count;
    }

    /** Calls {@code check}, which may throw, before each job that {@code work} runs, and between its tasks. */
    public <T> T polling(Runnable check, Supplier<T> work) {
        Runnable before = poll;
        poll = check;
        try {
            return work.get();
        } finally {
            poll = before;
        }
    }

    /** Runs tasks {@code tasks - 1} down to 0, and returns when all have ended. */
    public void run(int tasks, Task job) {
        poll.run();
        if (tasks <= 1 || count == 1) {
            for (int index = tasks - 1; index >= 0; index--) {
                job.run(index, 0);
                pollAfter(index);
            }
            return;
        }
        while (threads.size() < count - 1) {
            start(threads.size() + 1);
        }
        task = job;
        unfinished.set(tasks);
        unclaimed.set(tasks);
        for (int t = 0; t < threads.size(); t++) {
            LockSupport.unpark(threads.get(t));
        }
        drain(0);
        for (int spins = 0; unfinished.get() > 0; spins++) {
            if (spins < 2000) {
                Thread.onSpinWait();
            } else {
                Thread.yield();
            }
        }
        Throwable thrown = failure;
        failure = null;
        if (thrown instanceof Error error) {
            throw error;
        } else if (thrown instanceof RuntimeException exception) {
            throw exception;
        }
    }

    private void pollAfter(int index) {
        if (index > 0) {
            poll.run();
        }
    }

    private void start(int worker) {
        Thread thread = new Thread(() -> serve(worker), "reprise-worker-" + worker);
        thread.setDaemon(true);
        threads.add(thread);
        thread.start();
    }

    private void serve(int worker) {
        while (!closed) {
            drain(worker);
            long since = System.nanoTime();
            while (unclaimed.get() == 0 && !closed) {
                if (System.nanoTime() - since < SPIN_NANOS) {
                    // The compiler, or another process, may need the core.
                    Thread.yield();
                } else {
                    LockSupport.park();
                }
            }
        }
    }

    private void drain(int worker) {
        for (int left = unclaimed.get(); left > 0; left = unclaimed.get()) {
            if (unclaimed.compareAndSet(left, left - 1)) {
                try {
                    if (failure == null) {
                        task.run(left - 1, worker);
                        pollAfter(worker == 0 ? left - 1 : 0);
                    }
                } catch (RuntimeException | Error thrown) {
                    failure = thrown;
                } finally {
                    unfinished.decrementAndGet();
                }
            }
        }
    }

    @Override
    public void close() {
        closed = true;
        threads.forEach(LockSupport::unpark);
    }
}
