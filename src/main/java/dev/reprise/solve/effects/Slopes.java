package dev.reprise.solve.effects;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Least squares on what the factors leave, with a bound on each answer's error. The errors E of the columns and e of a residual lie among the effects, so they reach the gradient
 * only as Eᵀe. A dependent column gets 0.
 *
 * @param bounds each answer's distance from the true one, in the norm of the fit, over the norm of what the factors leave of its target
 */
record Slopes(FetchedFactor factor, double[][] coefficients, double[] bounds) {
    private static final int MOST_STEPS = 10;

    /** Of a target that the factors explain, what counts as its size beside what they took. */
    private static final double LEAST_LEFT = 1e-5;

    /** Straight from the Gram matrix, with no bound. */
    static Slopes rough(Projection projection) {
        FetchedFactor factor = projection.factor();
        int count = projection.targets.length;
        return new Slopes(
                factor,
                IntStream.range(0, count)
                        .mapToObj(t -> factor.solve(projection.products(projection.measured[projection.columns + t])))
                        .toArray(double[][]::new),
                Vectors.of(count, t -> 1));
    }

    /** Projects as far as this bound needs, and refines the answers on the rows. */
    static Slopes to(Projection projection, double aim) {
        projection.refine(projection.shareFor(aim / 10 / projection.columns));
        Slopes slopes = rough(projection);
        if (projection.isLinked()
                && IntStream.range(0, slopes.bounds.length)
                        .anyMatch(t -> slopes.unseen(projection, t) > aim * scale(projection, t))) {
            projection.refine(0);
            return rough(projection).refined(projection, aim);
        }
        return slopes.refined(projection, aim);
    }

    static double scale(Projection projection, int target) {
        int k = projection.columns + target;
        return Math.max(Math.sqrt(projection.measured[k].squares()), LEAST_LEFT * projection.sizes[k])
                + Double.MIN_NORMAL;
    }

    /** The columns' errors, where those that are left have unit size. */
    private double blur(Projection projection) {
        double[] variances = factor.inverseDiagonal();
        return IntStream.range(0, variances.length)
                .mapToDouble(j -> projection.errors[j] * Math.sqrt(variances[j]))
                .sum();
    }

    private double unseen(Projection projection, int target) {
        double blur = blur(projection);
        return blur < 0.5 ? blur * projection.error(target, coefficients[target]) : Double.POSITIVE_INFINITY;
    }

    private Slopes refined(Projection projection, double aim) {
        double[] found = Vectors.of(bounds.length, t -> Double.POSITIVE_INFINITY);
        double[][] points = coefficients.clone();
        int[] open = Vectors.range(found.length);
        for (int step = 1; open.length > 0; step++) {
            List<Residuals.Measured> measured = projection.residuals.measure(
                    Arrays.stream(open)
                            .mapToObj(t -> projection.residual(t, points[t]))
                            .toList(),
                    true);
            IntStream.Builder later = IntStream.builder();
            for (int k = 0; k < open.length; k++) {
                int t = open[k];
                double[] gradient = projection.products(measured.get(k));
                double length = Math.sqrt(Vectors.squaredNorm(factor.whiten(gradient)));
                if (length > aim * scale(projection, t) && length < found[t] / 2 && step < MOST_STEPS) {
                    double[] next = factor.solve(gradient);
                    Kernels.scalar().addScaled(next, 1, points[t], 0, next.length);
                    points[t] = next;
                    later.add(t);
                }
                found[t] = length;
            }
            open = later.build().toArray();
        }
        Slopes moved = new Slopes(factor, points, found);
        // With a blur below a half, the true Gram matrix is at least three quarters of this one.
        return new Slopes(
                factor,
                points,
                Vectors.of(
                        found.length,
                        t -> Math.min(
                                1,
                                Math.ulp(1.0)
                                        + 4 * (found[t] + moved.unseen(projection, t)) / 3 / scale(projection, t))));
    }
}
