package dev.reprise.engine;

import dev.reprise.device.Device;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The clock, the cancel switch and the listener that all the batches of one solve share. */
public final class Watch {
    /** Work that ends by itself at its next round keeps what it has found, so it gets this long to do so. */
    private static final double GRACE_SECONDS = 0.15;

    private final long started = System.nanoTime();
    private final double limitSeconds;
    private final BooleanSupplier cancelled;
    private final LongConsumer afterRound;
    private final Thread owner = Thread.currentThread();
    private final AtomicLong rounds = new AtomicLong();
    private final DoubleAdder passes = new DoubleAdder();
    private volatile @Nullable Ending stop;
    private volatile double stoppedAt;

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
            stoppedAt = seconds();
            stop = Ending.INTERRUPTED;
        } else if (stop == null && seconds() >= limitSeconds) {
            stoppedAt = limitSeconds;
            stop = Ending.TIME_LIMIT;
        }
        return stop;
    }

    /** Abandons the work that {@link #within} runs, if all work must end. For a long step that has nothing to show until it is whole. */
    public void poll() {
        if (stop() != null && seconds() - stoppedAt > GRACE_SECONDS) {
            throw new Stopped();
        }
    }

    /** Runs work that may be abandoned, at a {@link #poll} or between two of the device's jobs. Returns whether it came to its end. */
    public boolean within(Device device, Runnable work) {
        return attempt(device, () -> {
                    work.run();
                    return true;
                })
                .isPresent();
    }

    /** The same for work that has a result. */
    public <T> Optional<T> attempt(Device device, Supplier<T> work) {
        try {
            return Optional.of(device.polling(this::poll, work));
        } catch (Stopped abandoned) {
            return Optional.empty();
        }
    }

    /** What {@link #poll} throws. */
    public static final class Stopped extends RuntimeException {
        private static final long serialVersionUID = 1L;

        public Stopped() {
            super(null, null, false, false);
        }
    }

    public void countRound() {
        tell(rounds.incrementAndGet());
    }

    /** Hears that a share of a matrix is about to be read. A pass may take minutes, so it is abandoned as at a {@link #poll}. */
    public void countRead(double share) {
        poll();
        passes.add(share);
        tell(rounds.get());
    }

    /** How many times over a matrix that is not in memory has been read. */
    public double passes() {
        return passes.sum();
    }

    /** Only the thread that made this watch tells the listener. */
    private void tell(long count) {
        if (Thread.currentThread() == owner) {
            afterRound.accept(count);
        }
    }
}
