package dev.reprise.engine;

/** Why the engine stopped work on a problem. */
public enum Ending {
    CONVERGED,
    ROUND_LIMIT,
    TIME_LIMIT,
    INTERRUPTED,
    STALLED,
    UNBOUNDED,
    INFEASIBLE
}
