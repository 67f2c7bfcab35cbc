package dev.reprise.solve;

import dev.reprise.engine.Ending;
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

    /** {@code losses[f][k]} is fold f's summed loss at penalty k, and {@code weights[f]} is its rows' weight. */
    public record HeldOut(String target, double[] lambda, double[][] losses, double[] weights, boolean converged) {}
}
