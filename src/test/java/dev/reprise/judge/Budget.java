package dev.reprise.judge;

import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/**
 * Bounds a seed's work, so that a slow fit fails as a wrong one does. A solver asks whether it is cancelled at every round, every
 * task and every pivot, so the number of times that it asks measures its work on any machine.
 */
final class Budget implements BooleanSupplier {
    /** Nearly every seed takes under a fifth of this. */
    static final long QUESTIONS = Long.getLong("budget", 3_000_000);

    private final long allowed;
    private final AtomicLong asked = new AtomicLong();

    Budget(long allowed) {
        this.allowed = allowed;
    }

    @Override
    public boolean getAsBoolean() {
        return asked.incrementAndGet() > allowed;
    }
}
