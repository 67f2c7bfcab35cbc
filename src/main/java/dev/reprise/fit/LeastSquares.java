package dev.reprise.fit;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.engine.Ending;
import dev.reprise.fit.rows.Observations;
import dev.reprise.problem.Region;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Without bounds, a deficient rank gives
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
        if (bounds.any()) {
            return asRegression(data);
        }
        Session session =
                new Session(Family.LSTSQ, solver, TOLERANCE, data.targets().size());
        return session.run(data, () -> {
            Design design = new Design(session, data, intercept);
            return new LeastSquaresSolver(session, design, ridge, session.tolerance)
                    .solve(session.pairing.method(), solver.plain, solver.start).stream()
                            .map(attempt -> finish(session, design, attempt))
                            .toList();
        });
    }

    private Fit finish(Session session, Design design, Attempt attempt) {
        String target = design.labels.targets().get(attempt.problem);
        Rounding rounded = design.rounded(attempt.problem, attempt.point);
        double atZero = Vectors.squaredNorm(design.targets[attempt.problem]) / 2;
        boolean settled = attempt.certificate <= session.tolerance
                || attempt.ending == Ending.CONVERGED
                || attempt.ending == Ending.STALLED;
        double rounding = atZero == 0 ? 0 : rounded.loss() * design.rows() / atZero;
        attempt.certificate += rounding;
        if (settled
                && attempt.certificate > session.tolerance
                && (session.pairing.method() == Algorithm.LSMR && !solver.plain || rounding > session.tolerance)) {
            attempt.ending = Ending.STALLED;
            session.warnings.add(Rounding.warning(
                    target,
                    Rounding.culprits(
                            design.training, design.labels, 0, requireNonNullElse(attempt.weakest, attempt.point))));
        }
        return session.finish(target, ridge, rounded.intercept(), attempt.point, false, attempt);
    }

    private Result asRegression(Dataset data) {
        BadInputException.require(solver.method != Algorithm.LSMR, "the method lsmr takes no bounds; use fista");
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
                () -> unbound(session, data)
                        .orElseGet(() -> new RegressionSolver(
                                        session,
                                        new Observations(data.matrix(), data.targetValues(), data.weights, null, 0),
                                        data.labels(),
                                        model)
                                .solve(Penalties.PATH.listed(new double[] {ridge}))));
    }

    /** Bounds that keep clear of 0 often do not bind, and then the answer is the one without them. */
    private Optional<List<Fit>> unbound(Session session, Dataset data) {
        Region.Box box = bounds.box(data.columns(), data.labels());
        boolean byDefault = solver.method == null
                && solver.restart == null
                && !solver.plain
                && solver.maxRounds == null
                && solver.tracer == null
                && session.tolerance > 0;
        if (!byDefault
                || IntStream.range(0, data.columns()).anyMatch(j -> box.lower()[j] >= 0 || box.upper()[j] <= 0)) {
            return Optional.empty();
        }
        Set<String> notes = Set.copyOf(session.notes);
        Design design = new Design(session, data, intercept);
        List<Attempt> attempts = new LeastSquaresSolver(session, design, ridge, session.tolerance)
                .solve(Algorithm.LSMR, false, solver.start);
        design.matrix.close();
        if (attempts.stream()
                .anyMatch(attempt -> attempt.certificate > session.tolerance || !box.contains(attempt.point))) {
            session.notes.retainAll(notes);
            return Optional.empty();
        }
        session.objectiveUnit = 1;
        return Optional.of(attempts.stream()
                .map(attempt -> finish(session, design, attempt))
                .toList());
    }
}
