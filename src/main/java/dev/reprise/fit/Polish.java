package dev.reprise.fit;

import dev.reprise.device.cpu.Kernels;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Finishes a LASSO problem exactly by an active-set method: solve on the support with its signs fixed, drop what
 * changes sign, add what violates optimality. Neighbouring penalties have nearly the same support, so one Cholesky
 * factor is updated along the whole path.
 */
final class Polish {
    private static final double SLACK = 1e-10;

    /** x·Gx/2 − c·x + λ Σ fⱼ|xⱼ|. */
    record Problem(double[][] gram, double[] correlations, double[] factors, double lambda) {}

    record Answer(double[] point, boolean optimal) {}

    private final Kernels kernels = Kernels.fastest();
    private final SupportFactor factor = new SupportFactor();

    /** Follows the Gram matrix when its columns move. */
    void relabel(int[] moved) {
        factor.relabel(moved);
    }

    /**
     * Never returns a worse point than {@code point}. It starts from {@code neighbour}, the exact answer at the last
     * penalty, if there is one, since the factor already fits it. The work is in proportion to {@code rounds}.
     */
    Answer improve(Problem problem, double[] point, double @Nullable [] neighbour, long rounds) {
        double[] x = (neighbour == null ? point : neighbour).clone();
        adopt(problem, x);
        double[] signs = Vectors.of(x.length, j -> Math.signum(x[j]));
        boolean optimal = false;
        for (long solves = 0; !optimal && solves < 20 * rounds; solves++) {
            optimal = descend(problem, x, signs) && !admit(problem, x, signs);
        }
        // The objectives agree to rounding when both points are optimal.
        double given = objective(problem, point);
        return objective(problem, x) <= given + 1e-12 * Math.abs(given)
                ? new Answer(x, optimal)
                : new Answer(point, false);
    }

    /** Makes the factor's members the support of x. Coefficients that depend on larger ones are dropped. */
    private void adopt(Problem problem, double[] x) {
        boolean[] member = new boolean[x.length];
        for (int k = factor.size() - 1; k >= 0; k--) {
            if (x[factor.member(k)] == 0) {
                factor.remove(k);
            } else {
                member[factor.member(k)] = true;
            }
        }
        for (int j :
                descending(IntStream.range(0, x.length).filter(i -> x[i] != 0 && !member[i]), i -> Math.abs(x[i]))) {
            if (!factor.add(problem.gram, j)) {
                x[j] = 0;
            }
        }
    }

    /** Moves toward the minimiser on the support, as far as the signs hold. Returns whether it got there. */
    private boolean descend(Problem problem, double[] x, double[] signs) {
        double[] direction = new double[factor.size()];
        for (int k = 0; k < direction.length; k++) {
            int j = factor.member(k);
            direction[k] = problem.correlations[j] - problem.lambda * problem.factors[j] * signs[j];
        }
        factor.solve(direction);
        for (int k = 0; k < direction.length; k++) {
            direction[k] -= x[factor.member(k)];
        }
        return move(x, signs, direction, 1) == 1;
    }

    /** Goes along a direction on the support until {@code limit}, or until coefficients reach zero and leave. */
    private double move(double[] x, double[] signs, double[] direction, double limit) {
        double length = limit;
        for (int k = 0; k < direction.length; k++) {
            int j = factor.member(k);
            if (direction[k] * signs[j] < 0) {
                length = Math.min(length, Math.abs(x[j] / direction[k]));
            }
        }
        for (int k = direction.length - 1; k >= 0 && Double.isFinite(length); k--) {
            int j = factor.member(k);
            if (direction[k] * signs[j] < 0 && Math.abs(x[j] / direction[k]) <= length) {
                x[j] = 0;
                signs[j] = 0;
                factor.remove(k);
            } else {
                x[j] += length * direction[k];
            }
        }
        return length;
    }

    /** Brings in the worst violators. Returns false if there is none that can help. */
    private boolean admit(Problem problem, double[] x, double[] signs) {
        double[] gradient = gradient(problem, x);
        double noise = 1e-15 * Arrays.stream(x).map(Math::abs).sum();
        IntToDoubleFunction excess =
                j -> Math.abs(gradient[j]) - problem.lambda * problem.factors[j] * (1 + SLACK) - noise;
        int[] violators = descending(
                IntStream.range(0, x.length).filter(j -> signs[j] == 0 && excess.applyAsDouble(j) > 0), excess);
        int room = Math.max(4, factor.size() / 8);
        int added = 0;
        for (int k = 0; k < Math.min(violators.length, room); k++) {
            if (factor.add(problem.gram, violators[k])) {
                signs[violators[k]] = -Math.signum(gradient[violators[k]]);
                added++;
            }
        }
        return added > 0
                || violators.length > 0
                        && exchange(problem, x, signs, violators[0], -Math.signum(gradient[violators[0]]));
    }

    /** A violator in the support's span enters along the direction that leaves the fit as it is, until one leaves. */
    private boolean exchange(Problem problem, double[] x, double[] signs, int entering, double sign) {
        double[] direction = factor.gramColumn(problem.gram, entering);
        factor.solve(direction);
        for (int k = 0; k < direction.length; k++) {
            direction[k] *= -sign;
        }
        double length = move(x, signs, direction, Double.POSITIVE_INFINITY);
        if (!Double.isFinite(length) || !factor.add(problem.gram, entering)) {
            return false;
        }
        x[entering] = sign * length;
        signs[entering] = sign;
        return true;
    }

    private double[] gradient(Problem problem, double[] x) {
        double[] gradient = Vectors.of(x.length, j -> -problem.correlations[j]);
        for (int j = 0; j < x.length; j++) {
            if (x[j] != 0) {
                kernels.addScaled(gradient, x[j], problem.gram[j], 0, x.length);
            }
        }
        return gradient;
    }

    private double objective(Problem problem, double[] x) {
        double[] gradient = gradient(problem, x);
        double sum = 0;
        for (int j = 0; j < x.length; j++) {
            sum += x[j] * (gradient[j] - problem.correlations[j]) / 2
                    + problem.lambda * problem.factors[j] * Math.abs(x[j]);
        }
        return sum;
    }

    private static int[] descending(IntStream columns, IntToDoubleFunction key) {
        return columns.boxed()
                .sorted(Comparator.comparingDouble(j -> -key.applyAsDouble(j)))
                .mapToInt(Integer::intValue)
                .toArray();
    }
}
