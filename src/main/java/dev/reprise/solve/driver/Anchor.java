package dev.reprise.solve.driver;

/**
 * A point that has been checked on all the data, at some λ, with the loss's gradient there. A workspace that keeps its points on
 * a device leaves both vectors empty, and counts the penalty with the loss.
 */
public record Anchor(double[] point, double[] gradient, double loss, double penalty, double lambda) {
    /** The objective at another λ, or a bound on it if that is the smaller. */
    public double objective(double other) {
        return loss + other * penalty;
    }
}
