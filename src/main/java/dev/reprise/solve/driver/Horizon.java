package dev.reprise.solve.driver;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Learns from the fits on all the training rows where each target's path ends. The folds' paths end there too. */
public final class Horizon {
    /** A support is taken to grow no faster than this power of the penalty's fall. */
    private static final int GROWTH = 6;
    /** A held-out error has turned once so many fits in a row are above the best, and the last by this share of what that gained. */
    private static final int WORSE_FITS = 5;

    private static final double CLEAR_RISE = 0.01;

    private final double[][] lambdas;
    private final int mostNonZeros;
    private final boolean validates;
    /** The places of the penalties, from the largest down. */
    private final int[] order;
    /** By target and place; NaN for a fit that has not ended. */
    private final double[][] supports;

    private final double[][] errors;
    /** For each target: the least penalty that is wanted, and the least that is worth starting on now. */
    private final double[] ends;

    private final double[] reaches;

    /** For paths that go to their last penalties. */
    public static Horizon open(double[][] lambdas) {
        return new Horizon(lambdas, Integer.MAX_VALUE, false);
    }

    /** Problems are numbered by fold, then target, then penalty. A target at another l1 ratio counts as another. */
    public Horizon(double[][] lambdas, int mostNonZeros, boolean validates) {
        this.lambdas = lambdas;
        this.mostNonZeros = mostNonZeros;
        this.validates = validates;
        order = Vectors.descending(
                IntStream.range(0, lambdas[0].length),
                k -> Arrays.stream(lambdas).mapToDouble(own -> own[k]).max().orElseThrow());
        int targets = isOpen() ? 0 : lambdas.length;
        supports = Stream.generate(() -> Vectors.of(order.length, k -> Double.NaN))
                .limit(targets)
                .toArray(double[][]::new);
        errors = new double[targets][order.length];
        ends = new double[lambdas.length];
        reaches = new double[lambdas.length];
        IntStream.range(0, targets).forEach(this::review);
    }

    /** Whether every path goes to its last penalty. */
    public boolean isOpen() {
        return mostNonZeros == Integer.MAX_VALUE && !validates;
    }

    /** One that knows what this does, and learns apart from it. It also ends a path past so many non-zeros. */
    public Horizon tentative(int most) {
        Horizon copy = new Horizon(lambdas, Math.min(most, mostNonZeros), validates);
        for (int target = 0; target < supports.length; target++) {
            copy.supports[target] = supports[target].clone();
            copy.errors[target] = errors[target].clone();
            copy.review(target);
        }
        return copy;
    }

    private int target(int problem) {
        return problem / order.length % lambdas.length;
    }

    private double lambda(int problem) {
        return lambdas[target(problem)][problem % order.length];
    }

    public boolean wants(int problem) {
        return lambda(problem) >= ends[target(problem)];
    }

    /** Whether the path is likely to get there. A fit beyond its end could cost more than all the others together. */
    boolean isNear(int problem) {
        return lambda(problem) >= reaches[target(problem)];
    }

    /** The places of the fits that a target's path has. */
    public int[] places(int target) {
        return IntStream.range(0, order.length)
                .filter(place -> wants(target * order.length + place))
                .toArray();
    }

    /** With several outputs, the non-zeros are those of the one that has most. */
    public void learn(PathProblem path, PathFit fit) {
        int problem = fit.iterate().problem();
        if (problem < supports.length * order.length) {
            int[] counts = new int[path.loss.outputs()];
            Arrays.stream(fit.point().index()).filter(j -> j < path.columns).forEach(j -> counts[j % counts.length]++);
            supports[target(problem)][problem % order.length] =
                    Arrays.stream(counts).max().orElseThrow();
            errors[target(problem)][problem % order.length] = fit.iterate().heldOut();
            review(target(problem));
        }
    }

    private void review(int target) {
        double[] support = Vectors.pick(supports[target], order);
        double[] error = Vectors.pick(errors[target], order);
        int known = 0;
        int best = 0;
        int end = order.length - 1;
        for (int k = 0; k < end; k++) {
            known += known == k && !Double.isNaN(support[k]) ? 1 : 0;
            best = k < known && error[k] < error[best] ? k : best;
            boolean turned = validates
                    && k < known
                    && k - best >= WORSE_FITS
                    && error[k] - error[best] > CLEAR_RISE * (error[0] - error[best]);
            end = turned || support[k] > mostNonZeros ? k : end;
        }
        int last = Math.max(0, known - 1);
        double room = mostNonZeros / (known == 0 ? 1 : Math.max(1, support[last]));
        IntToDoubleFunction at = k -> lambdas[target][order[Math.min(k, order.length - 1)]];
        ends[target] = at.applyAsDouble(end);
        reaches[target] = Math.max(
                Math.min(at.applyAsDouble(known), at.applyAsDouble(last) / Math.pow(room, 1.0 / GROWTH)),
                validates ? at.applyAsDouble(last + 2 * WORSE_FITS) : 0);
    }
}
