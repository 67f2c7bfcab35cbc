package dev.reprise.solve;

import dev.reprise.engine.Ending;
import dev.reprise.matrix.NonZeros;
import java.util.List;

/** What comes up from the solvers: the fits, and each target's losses on held-out rows. */
public record Answer(List<Solution> solutions, List<HeldOut> heldOut) {
    public Answer(List<Solution> solutions) {
        this(solutions, List.of());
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
            long iterations) {}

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
