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

    /** False if a trial step was refused. Only the bound then means anything. */
    public boolean moved = true;

    public double violation;

    /** A lower bound on the optimum. */
    public double bound = Double.NEGATIVE_INFINITY;

    /** Whether the step ended a subproblem of a proximal-point loop. */
    public boolean endedSubproblem;
}
