package dev.reprise.fit;

import dev.reprise.fit.rows.Observations;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Without bounds or weights, a deficient rank gives
 * the answer of least norm. Immutable; each setter returns a changed copy.
 */
public final class LeastSquares extends Options {
    static final double TOLERANCE = 1e-12;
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
        return changed(this, copy -> copy.bounds = bounds.withLower(values));
    }

    /** One bound for all the coefficients, or one for each. */
    public LeastSquares upper(double... values) {
        return changed(this, copy -> copy.bounds = bounds.withUpper(values));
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
        if (bounds.any() || data.weights != null) {
            return asRegression(data);
        }
        Session session =
                new Session(Family.LSTSQ, solver, TOLERANCE, data.targets().size());
        return session.run(data, () -> {
            Design design = new Design(session, data, intercept);
            return new LeastSquaresSolver(
                            session, design, ridge, session.tolerance, session.pairing.method(), !solver.plain)
                    .solve(design.targets, solver.start).stream()
                            .map(attempt -> session.finish(
                                    data.targets().get(attempt.problem),
                                    ridge,
                                    design.interceptOf(attempt.problem, attempt.point),
                                    attempt.point,
                                    false,
                                    attempt))
                            .toList();
        });
    }

    private Result asRegression(Dataset data) {
        BadInputException.require(
                solver.method != Algorithm.LSMR, "the method lsmr takes no bounds or weights; use fista");
        int rows = data.rows();
        Solver own = solver.method != null || solver.restart == Restart.HPE ? solver : solver.method(Algorithm.FISTA);
        // A regression's objective is this one over the number of rows.
        own = own.optimum == null ? own : own.optimum(own.optimum / rows);
        own = own.floor == null ? own : own.floor(own.floor / rows);
        own = own.epsilon == null || own.restart == Restart.LOWER_BOUND ? own : own.epsilon(own.epsilon / rows);
        Session session =
                new Session(Family.LSTSQ, own, TOLERANCE, data.targets().size());
        session.objectiveUnit = rows;
        Model model = new Model(false, 0, new double[] {1}, bounds, false, intercept);
        return session.run(
                data,
                () -> new RegressionSolver(
                                session,
                                new Observations(data.matrix(), data.targetValues(), data.weights, null, 0),
                                data.labels(),
                                model)
                        .solve(Penalties.PATH.listed(new double[] {ridge})));
    }
}
