package dev.reprise.solve.path;

import dev.reprise.matrix.Vectors;
import java.util.stream.IntStream;

/**
 * Slopes that have been rounded to whole multiples of a step, since two-bit calls multiply those several times as fast. By Cauchy and
 * Schwarz, that moves a unit column's gradient by no more than the root mean square of what was rounded away.
 *
 * @param steps for each fit, what one unit of its slopes stands for
 * @param doubts how far its gradients may be off
 */
record WholeSlopes(double[] steps, double[] doubts) {
    /** The share of a price that may be left in doubt. A cache reaches much further below the price than this. */
    private static final double DOUBT = 0.05;
    /** Larger numbers would soon overflow their sums. */
    private static final double LARGEST_MEAN = 600;

    static WholeSlopes none(int fits) {
        return new WholeSlopes(Vectors.of(fits, k -> 1), new double[fits]);
    }

    /** Rounds the slopes in place, if that pays. They have the fits innermost, and are of rows of weight 1, so many for each fit. */
    static WholeSlopes of(double[] slopes, double[] prices, double[] rows) {
        int fits = prices.length;
        // What is rounded away is about uniform, and so has a deviation of the step over √12.
        double[] steps = Vectors.of(fits, k -> DOUBT * Math.sqrt(12) * prices[k]);
        double[] sizes = new double[fits];
        for (int at = 0; at < slopes.length; at += fits) {
            for (int k = 0; k < fits; k++) {
                sizes[k] += Math.abs(slopes[at + k]);
            }
        }
        if (!IntStream.range(0, fits)
                .allMatch(k -> sizes[k] < LARGEST_MEAN * steps[k] * rows[k] && Double.isFinite(steps[k]))) {
            return none(fits);
        }
        double[] squares = new double[fits];
        for (int at = 0; at < slopes.length; at += fits) {
            for (int k = 0; k < fits; k++) {
                double whole = Math.rint(slopes[at + k] / steps[k]);
                double lost = slopes[at + k] - whole * steps[k];
                squares[k] += lost * lost;
                slopes[at + k] = whole;
            }
        }
        return new WholeSlopes(steps, Vectors.of(fits, k -> Math.sqrt(squares[k] / rows[k])));
    }
}
