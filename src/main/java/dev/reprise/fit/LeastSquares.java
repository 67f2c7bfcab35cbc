package dev.reprise.fit;

import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.linear.LeastSquaresSolver;
import dev.reprise.solve.path.BoundedLeastSquares;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Unless a bound binds, a deficient rank gives
 * the answer of least norm. Immutable; each setter returns a changed copy.
 */
public final class LeastSquares extends Options {

    private double ridge;
    private boolean intercept;
    private Bounds bounds = Bounds.NONE;
    private Solver solver = Solver.defaults();

    private LeastSquares() {}

    /** The matrix as given: no intercept and no ridge. */
    public static LeastSquares defaults() {
        return new LeastSquares();
    }

    public LeastSquares ridge(double value) {
        BadInputException.require(
                value >= 0 && Double.isFinite(value), "the ridge must be 0 or more, and finite, not " + value);
        return changed(this, copy -> copy.ridge = value);
    }

    /** Whether to fit an intercept, which is neither penalised nor counted in the norm. */
    public LeastSquares intercept(boolean value) {
        return changed(this, copy -> copy.intercept = value);
    }

    /** One bound for all the coefficients, or one for each. */
    public LeastSquares lower(double... values) {
        return changed(this, copy -> copy.bounds = Door.checked(() -> new Bounds(values, bounds.upper())));
    }

    /** One bound for all the coefficients, or one for each. */
    public LeastSquares upper(double... values) {
        return changed(this, copy -> copy.bounds = Door.checked(() -> new Bounds(bounds.lower(), values)));
    }

    public LeastSquares solver(Solver value) {
        return changed(this, copy -> copy.solver = value);
    }

    /**
     * Fits every target.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        BadInputException.require(
                !bounds.any() || solver.method != Algorithm.LSMR, "the method lsmr takes no bounds; use fista");
        return Door.solve(solver, data.encoding(), () -> {
            Data given = data.toSolve(ProblemKind.LSTSQ);
            return bounds.any()
                    ? new BoundedLeastSquares(given, intercept, ridge, bounds).request()
                    : LeastSquaresSolver.request(given, intercept, ridge);
        });
    }
}
