package dev.reprise.engine;

/** Why work on a problem ended. */
public enum Ending {
    /** It has not: the problem is still to be solved, or has been left to another solver. No result says this. */
    OPEN,
    CONVERGED,
    ROUND_LIMIT,
    TIME_LIMIT,
    INTERRUPTED,
    /** Further steps gained nothing. */
    STALLED,
    UNBOUNDED,
    INFEASIBLE;

    /** Whether neither a limit nor an answer stands in the way of another solver. */
    public boolean allowsMore() {
        return this == OPEN || this == STALLED;
    }
}
