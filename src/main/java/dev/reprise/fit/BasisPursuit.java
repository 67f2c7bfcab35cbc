package dev.reprise.fit;

import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.composite.BasisPursuitSolver;

/**
 * Minimises ‖x‖₁ subject to ‖Ax − b‖₂ ≤ σ, for a real or complex matrix as it is given, and every target in one batch. The
 * gap is relative to ‖x‖₁. Immutable; each setter returns a changed copy.
 */
public final class BasisPursuit extends Options {

    private double sigma;
    private Solver solver = Solver.defaults();

    private BasisPursuit() {}

    /** σ = 0. */
    public static BasisPursuit defaults() {
        return new BasisPursuit();
    }

    public BasisPursuit sigma(double value) {
        return changed(this, copy -> copy.sigma = checkedSigma(value));
    }

    static double checkedSigma(double value) {
        BadInputException.require(
                value >= 0 && Double.isFinite(value), "sigma must be finite and not negative, but is " + value);
        return value;
    }

    public BasisPursuit solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * Fits every target. One that no point can meet is {@link Status#INFEASIBLE}.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        return Dispatcher.solve(
                solver,
                data.encoding(),
                () -> new BasisPursuitSolver(data.toSolve(ProblemKind.BASIS_PURSUIT), sigma).request());
    }
}
