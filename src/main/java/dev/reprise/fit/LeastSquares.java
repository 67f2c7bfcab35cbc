package dev.reprise.fit;

import java.util.List;
import java.util.stream.IntStream;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Where the rank is deficient the answer is the one
 * of least norm. Immutable; each setter returns a changed copy.
 */
public final class LeastSquares {
    static final double TOLERANCE = 1e-12;

    private final double ridge;
    private final boolean intercept;
    private final Solver solver;

    private LeastSquares(double ridge, boolean intercept, Solver solver) {
        this.ridge = ridge;
        this.intercept = intercept;
        this.solver = solver;
    }

    /** The matrix as given: no intercept and no ridge. */
    public static LeastSquares defaults() {
        return new LeastSquares(0, false, Solver.defaults());
    }

    public LeastSquares ridge(double value) {
        BadInputException.require(
                value >= 0 && Double.isFinite(value), "the ridge must be 0 or more, and finite, not " + value);
        return new LeastSquares(value, intercept, solver);
    }

    /** Whether to fit an intercept, which is neither penalised nor counted in the norm. */
    public LeastSquares intercept(boolean value) {
        return new LeastSquares(ridge, value, solver);
    }

    public LeastSquares solver(Solver value) {
        return new LeastSquares(ridge, intercept, value);
    }

    /**
     * Fits every target.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        boolean restarts = solver.restart != null && solver.restart != Restart.NONE;
        Algorithm method = solver.method != null ? solver.method : restarts ? Algorithm.FISTA : Algorithm.LSMR;
        BadInputException.require(
                method != Algorithm.LSMR || !restarts,
                "the method lsmr takes no restart scheme; use the method fista, or the restart none");
        Session session = new Session(solver, TOLERANCE, data.targets().size());
        return session.run("lstsq", data, () -> {
            Design design = new Design(session.device(), data, intercept);
            List<Design.Target> targets = IntStream.range(0, data.targets().size())
                    .mapToObj(design::target)
                    .toList();
            double[][] values = targets.stream().map(Design.Target::values).toArray(double[][]::new);
            return new LeastSquaresSolver(session, design, ridge, session.tolerance, method)
                    .solve(values).stream()
                            .map(attempt -> {
                                Design.Target target = targets.get(attempt.problem);
                                return session.finish(
                                        target.name(),
                                        ridge,
                                        design.interceptOf(target, attempt.point),
                                        attempt.point,
                                        attempt);
                            })
                            .toList();
        });
    }
}
