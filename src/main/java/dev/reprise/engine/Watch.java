package dev.reprise.engine;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The clock, the cancel switch and the listener that all the batches of one solve share. */
public final class Watch {
    private final long started = System.nanoTime();
    private final double limitSeconds;
    private final BooleanSupplier cancelled;
    private final LongConsumer afterRound;
    private final Thread owner = Thread.currentThread();
    private final AtomicLong rounds = new AtomicLong();
    private volatile @Nullable Ending stop;

    /** {@code afterRound} hears the number of rounds so far. */
    public Watch(double limitSeconds, BooleanSupplier cancelled, LongConsumer afterRound) {
        this.limitSeconds = limitSeconds;
        this.cancelled = cancelled;
        this.afterRound = afterRound;
    }

    public double seconds() {
        return (System.nanoTime() - started) * 1e-9;
    }

    public long rounds() {
        return rounds.get();
    }

    /** Why all work must end now, or null. Once it gives a reason it keeps it. */
    public @Nullable Ending stop() {
        if (stop == null && (cancelled.getAsBoolean() || owner.isInterrupted())) {
            stop = Ending.INTERRUPTED;
        } else if (stop == null && seconds() >= limitSeconds) {
            stop = Ending.TIME_LIMIT;
        }
        return stop;
    }

    /** Only the thread that made this watch tells the listener. */
    public void countRound() {
        long count = rounds.incrementAndGet();
        if (Thread.currentThread() == owner) {
            afterRound.accept(count);
        }
    }
}
