package dev.reprise.engine;

/**
 * When a task ends: at a point whose own certificate, or whose gap to the best lower bound, is within the tolerance.
 *
 * @param tolerance at 0 the task runs to a limit
 * @param bound a lower bound on the optimum that is known beforehand
 * @param scale what a gap is measured against; at 0, the objective itself
 */
public record Goal(double tolerance, long maxRounds, double bound, double scale) {
    public Goal(double tolerance, long maxRounds) {
        this(tolerance, maxRounds, Double.NEGATIVE_INFINITY, 1);
    }
    /** Negative only if the objective is below the bound. */
    public double gap(double objective, double lowerBound) {
        return objective == lowerBound ? 0 : (objective - lowerBound) / (scale > 0 ? scale : Math.abs(objective));
    }
}
