package dev.reprise.solve.driver;

import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;

/**
 * What free unknowns add to the others' gap. A Newton step on them alone would make the residual a dual point. It would move that by δ, and so no other unknown's gradient by more than δ times its column.
 *
 * @param price the penalty at the point, and {@code freePrice} the free unknowns' part of it
 * @param shrunk the most that a δ of 1 moves a gradient, over its L1 price, where there is no ridge
 * @param bent the sum of those moves' squares over twice their ridges, where there is one
 * @param boxed the sum of those moves times their bounds' distance, where there is no price at all
 */
public record Excess(double delta, double price, double freePrice, double shrunk, double bent, double boxed) {
    /** Over the null objective. The iterate's certificate is the others' gap. */
    public double of(PathProblem path, Iterate iterate) {
        double scale = path.scale(iterate.problem());
        if (scale == 0 || Double.isInfinite(delta)) {
            return scale == 0 ? 0 : delta;
        }
        double shrink = delta * shrunk;
        double ridges = delta * delta * bent / scale;
        double rest = (path.loss.curvatureVaries() ? delta * Math.sqrt(scale) : delta * delta / 2)
                + freePrice
                + (delta == 0 ? 0 : delta * boxed)
                + shrink * (2 * price + shrink * iterate.objective());
        return rest / scale + ridges + 2 * Math.sqrt(iterate.certificate() * ridges);
    }
}
