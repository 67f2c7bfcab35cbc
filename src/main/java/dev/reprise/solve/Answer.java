package dev.reprise.solve;

import dev.reprise.engine.Ending;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What comes up from the solvers: the fits, and each target's losses on held-out rows.
 *
 * @param lengths how many fits each target's path has, in turn; empty unless they are a regression's
 * @param deviations those of the columns, if they were measured
 */
public record Answer(List<Solution> solutions, List<HeldOut> heldOut, int[] lengths, double[] deviations) {
    /** The imaginary parts of any fit that has none. */
    public static final double[] REAL = {};

    public Answer(List<Solution> solutions) {
        this(solutions, List.of(), new int[0], new double[0]);
    }

    /** Its own paths, and then another's. */
    public Answer plus(Answer other) {
        return new Answer(
                Stream.concat(solutions.stream(), other.solutions.stream()).toList(),
                Stream.concat(heldOut.stream(), other.heldOut.stream()).toList(),
                IntStream.concat(Arrays.stream(lengths), Arrays.stream(other.lengths))
                        .toArray(),
                deviations);
    }

    /** The same fits with no claim to be the best, and so with nothing to choose by. */
    Answer endedBy(Ending stop) {
        return new Answer(
                solutions.stream()
                        .map(fit -> fit.restated(fit.lambda, fit.objective, 1, stop))
                        .toList(),
                List.of(),
                lengths,
                deviations);
    }

    /** One fit's non-zeros, in the data's units, and how it ended. */
    public record Solution(
            String target,
            double lambda,
            double intercept,
            int columns,
            int[] index,
            double[] value,
            double[] imaginary,
            double objective,
            double residual,
            Evidence evidence,
            double certificate,
            double violation,
            Ending ending,
            long rounds,
            long iterations,
            Summary summary) {
        public Solution restated(double penalty, double ownObjective, double bound, Ending end) {
            return new Solution(
                    target,
                    penalty,
                    intercept,
                    columns,
                    index,
                    value,
                    imaginary,
                    ownObjective,
                    residual,
                    evidence,
                    bound,
                    violation,
                    end,
                    rounds,
                    iterations,
                    summary);
        }

        public Solution at(double ownIntercept, NonZeros point) {
            return new Solution(
                    target,
                    lambda,
                    ownIntercept,
                    columns,
                    point.index(),
                    point.value(),
                    imaginary,
                    objective,
                    residual,
                    evidence,
                    certificate,
                    violation,
                    ending,
                    rounds,
                    iterations,
                    summary);
        }

        public Solution with(Summary other) {
            return new Solution(
                    target,
                    lambda,
                    intercept,
                    columns,
                    index,
                    value,
                    imaginary,
                    objective,
                    residual,
                    evidence,
                    certificate,
                    violation,
                    ending,
                    rounds,
                    iterations,
                    other);
        }

        /** For least squares on so many rows, whose weights have a mean of 1. {@code total} is the target's squares about its null model. */
        public Solution explaining(double total, double rows) {
            return with(Summary.of(Math.max(0, 2 * objective - lambda * Vectors.squaredNorm(value)), total, rows));
        }

        /** One that has converged in so many rounds of a step each. */
        public static Solution converged(
                String target,
                double lambda,
                double intercept,
                NonZeros point,
                double objective,
                Evidence evidence,
                double certificate,
                long rounds,
                Summary summary) {
            return new Solution(
                    target,
                    lambda,
                    intercept,
                    point.length(),
                    point.index(),
                    point.value(),
                    REAL,
                    objective,
                    Double.NaN,
                    evidence,
                    certificate,
                    0,
                    Ending.CONVERGED,
                    rounds,
                    rounds,
                    summary);
        }
    }

    /** What predicts one target. */
    public record Model(double intercept, NonZeros coefficients) {}

    /** For fold f at penalty k: {@code losses[f][k]} is its summed loss, and {@code models[f][k]} its fit, if those were kept. */
    public record HeldOut(
            String target, double[] lambda, double[][] losses, double[] weights, boolean converged, Model[][] models) {
        public HeldOut(String target, double[] lambda, double[][] losses, double[] weights, boolean converged) {
            this(target, lambda, losses, weights, converged, new Model[0][]);
        }
    }
}
