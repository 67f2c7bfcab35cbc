package dev.reprise.method;

/** What one round showed of a lane's current point. Mutable, since nothing is allocated in a round. */
public final class Reading {
    public double objective;

    /** The step's change of the objective, or NaN if it is not known apart from the objective. */
    public double change = Double.NaN;

    /** Infinite where there is none. */
    public double certificate;

    /** Whether the step went against its own gradient. */
    public boolean overshot;
}
