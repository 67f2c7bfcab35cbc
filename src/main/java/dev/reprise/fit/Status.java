package dev.reprise.fit;

import dev.reprise.solve.Names;

/** How a fit ended. Unless it was skipped, the objective and the certificate are those of the returned coefficients. */
public enum Status {
    /** The certificate is within the tolerance. */
    CONVERGED,
    /** The rounds ran out. The fit holds the best point so far. */
    ROUND_LIMIT,
    /** The time ran out. The fit holds the best point so far, which may be its start. */
    TIME_LIMIT,
    /** The solve was cancelled. The fit holds the best point so far, which may be its start. */
    INTERRUPTED,
    /** Rounding stopped all progress short of the tolerance. The fit holds the best point. */
    STALLED,
    /** No point meets the constraint. The fit holds the one that comes closest, and its residual is the least σ. */
    INFEASIBLE,
    /** No finite point is optimal. The fit holds a point along which the objective goes on falling. */
    UNBOUNDED,
    /** The fit's group could not be fitted, and a note of the result says why. It has no coefficients, and predicts nothing. */
    SKIPPED;

    /** The name in results, such as {@code round-limit}. */
    @Override
    public String toString() {
        return Names.of(this);
    }
}
