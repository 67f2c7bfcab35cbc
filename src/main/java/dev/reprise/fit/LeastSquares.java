package dev.reprise.fit;

import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.effects.Estimator;
import dev.reprise.solve.effects.Panel;
import dev.reprise.solve.effects.Prices;
import dev.reprise.solve.linear.OperatorSolver;
import dev.reprise.solve.many.SmallModel;
import dev.reprise.solve.path.LeastSquaresPath;
import dev.reprise.solve.path.TimeFolds;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Unless a bound binds, a deficient rank gives
 * the answer of least norm. Immutable; each setter returns a changed copy.
 */
public final class LeastSquares extends Options {

    private double[] ridges = {0};
    private int folds;
    private boolean inTime;
    private int resamples;
    private int window;
    private long seed;
    private boolean intercept;
    private Bounds bounds = Bounds.NONE;
    private @Nullable StandardErrors errors;
    private Solver solver = Solver.defaults();

    private LeastSquares() {}

    /** The matrix as given: no intercept and no ridge. */
    public static LeastSquares defaults() {
        return new LeastSquares();
    }

    public LeastSquares ridge(double value) {
        return ridges(value);
    }

    /** One fit for each, in this order. */
    public LeastSquares ridges(double... values) {
        BadInputException.require(values.length > 0, "at least one ridge is needed");
        for (double value : values) {
            BadInputException.require(
                    value >= 0 && Double.isFinite(value), "the ridge must be 0 or more, and finite, not " + value);
        }
        return changed(this, copy -> copy.ridges = values.clone());
    }

    /**
     * Chooses among the ridges on so many random folds; as many as there are rows leaves each out in turn. {@link
     * Dataset#folds} gives the folds instead.
     */
    public LeastSquares crossValidate(int count) {
        BadInputException.require(count >= 2, "cross-validation needs at least 2 folds, not " + count);
        return changed(this, copy -> {
            copy.folds = count;
            copy.inTime = false;
        });
    }

    /** As {@link Regression#timeFolds}. */
    public LeastSquares timeFolds(int count) {
        return changed(crossValidate(count), copy -> copy.inTime = true);
    }

    /** As {@link Regression#bootstrap}. */
    public LeastSquares bootstrap(int count) {
        BadInputException.require(count >= 2, "a bootstrap needs at least 2 resamples, not " + count);
        return changed(this, copy -> copy.resamples = count);
    }

    /** A model for each run of so many rows, in their order and within each group. It runs on the CPU. */
    public LeastSquares rolling(int rows) {
        BadInputException.require(rows >= 1, "a window needs at least 1 row, not " + rows);
        return changed(this, copy -> copy.window = rows);
    }

    /** Gives each fit its {@link Fit#inference}. A column that depends on earlier ones is then dropped, in place of the answer of least norm. */
    public LeastSquares standardErrors(StandardErrors kind) {
        return changed(this, copy -> copy.errors = kind);
    }

    /** What draws the folds and the resamples; 0 by default. */
    public LeastSquares seed(long value) {
        return changed(this, copy -> copy.seed = value);
    }

    /** Whether to fit an intercept, which is neither penalised nor counted in the norm. */
    public LeastSquares intercept(boolean value) {
        return changed(this, copy -> copy.intercept = value);
    }

    /** One bound for all the coefficients, or one for each. */
    public LeastSquares lower(double... values) {
        return changed(this, copy -> copy.bounds = Dispatcher.checked(() -> new Bounds(values, bounds.upper())));
    }

    /** One bound for all the coefficients, or one for each. */
    public LeastSquares upper(double... values) {
        return changed(this, copy -> copy.bounds = Dispatcher.checked(() -> new Bounds(bounds.lower(), values)));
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
        requireMethod();
        BadInputException.require(
                data.encoding().covariates() == 0 || Arrays.stream(ridges).allMatch(ridge -> ridge == 0),
                "covariates have no penalty, but a ridge of least squares is on every column; use lasso with an l1 ratio of 0");
        boolean chooses = folds > 0 || data.folds != null || data.validationMarks() != null;
        Panels.errors(data, errors, isFree() && !chooses);
        if (window > 0) {
            BadInputException.require(
                    !chooses && resamples == 0 && ridges.length == 1,
                    "LeastSquares.rolling() takes one ridge, no folds and no bootstrap");
            return ManyFits.rolling(solver(solver.device("cpu")).fitting(data), window, data::rowInFile)
                    .withWarnings(
                            solver.device.startsWith("cuda")
                                    ? List.of("LeastSquares.rolling() runs on the CPU")
                                    : List.of());
        }
        Resampling.requireOnePenalty(resamples, ridges.length, chooses);
        return new Resampling(
                        resamples,
                        false,
                        (own, ridge, unused) -> changed(ridge(ridge), copy -> {
                                    copy.folds = 0;
                                    copy.inTime = false;
                                    copy.errors = null;
                                })
                                .fitting(own))
                .applied(data, data.encoding().by().isEmpty() ? alone(data) : ManyFits.byGroup(fitting(data)));
    }

    private boolean isFree() {
        return ridges.length == 1 && ridges[0] == 0 && !bounds.any();
    }

    private Result alone(Dataset data) {
        boolean bySlopes = !data.absorbed().isEmpty() && solver.tolerance == null;
        return Dispatcher.solve(bySlopes ? solver.tolerance(Estimator.TOLERANCE) : solver, data, () -> {
            Fitting fitting = fitting(data);
            int[] foldOf = inTime
                    ? Folds.inTime(data, folds)
                    : Folds.assign(fitting.data(), data, folds, seed, new double[0][]);
            return Panels.isAsked(data, errors)
                    ? onPanel(data, fitting.data(), foldOf)
                    : fitting.quickened(path(fitting.data(), foldOf).request());
        });
    }

    private Request onPanel(Dataset given, Data data, int @Nullable [] foldOf) {
        Panels.requireDefaults(solver);
        Panel panel = Panels.of(given, data, null, intercept);
        return isFree() && foldOf == null
                ? new Estimator(panel, ProblemKind.LSTSQ, new Gaussian(), Panels.errors(given, errors, true)).request()
                : Panels.paths(
                        panel,
                        bounds.any() ? ProblemKind.BOUNDED_LSTSQ : ProblemKind.LSTSQ,
                        List.of(new Prices.Ridges(ridges, bounds)),
                        foldOf,
                        foldOf == null || inTime
                                ? folds
                                : Arrays.stream(foldOf).max().orElseThrow(),
                        inTime,
                        CrossValidation.Measure.DEVIANCE);
    }

    private Fitting fitting(Dataset given) {
        Data data = given.toSolve(ProblemKind.LSTSQ);
        boolean suits = !bounds.any()
                && !Panels.isAsked(given, errors)
                && (window > 0 || data.columns() <= SmallModel.MOST_COLUMNS);
        return new Fitting(
                ProblemKind.LSTSQ,
                solver,
                given,
                data,
                Map.of(),
                suits ? SmallModel.ofLeastSquares(data.columns(), ridges, intercept, data.labels()) : null,
                folds,
                inTime,
                seed,
                (own, chosen) -> solver(chosen).alone(own));
    }

    /**
     * Fits every target on a matrix that is only a product, on the CPU. The two products are first checked against each
     * other. A small operator is copied, and so is any with bounds or folds.
     *
     * @throws BadInputException if the products disagree, or the targets or the options cannot be used
     */
    public Result fit(LinearOperator matrix, double[]... targets) {
        requireMethod();
        BadInputException.require(
                window == 0 && resamples == 0, "a LinearOperator has no rows to roll over or to resample");
        BadInputException.require(errors == null, "a LinearOperator has no rows for standard errors");
        int rows = matrix.rows();
        int columns = matrix.columns();
        BadInputException.require(
                rows > 0 && columns > 0, "the operator has " + rows + " rows and " + columns + " columns");
        BadInputException.require(
                !solver.device.startsWith("cuda"), "a GPU cannot call a LinearOperator; use the device cpu or auto");
        Labels labels = new Labels(
                List.of(), Dataset.of(Matrix.zeros(rows, columns), targets).targets());
        for (int t = 0; t < targets.length; t++) {
            for (int i = 0; i < rows; i++) {
                if (!Double.isFinite(targets[t][i])) {
                    throw new BadInputException(
                            "the target '" + labels.targets().get(t) + "' has " + targets[t][i] + " in row " + i);
                }
            }
        }
        OperatorSolver products = new OperatorSolver(rows, columns, matrix::times, matrix::transposedTimes);
        ProblemKind kind = bounds.any() ? ProblemKind.BOUNDED_LSTSQ : ProblemKind.LSTSQ;
        return Dispatcher.solve(
                solver.device("cpu"),
                Encoding.NONE,
                () -> new Request(
                        kind,
                        labels,
                        columns,
                        targets.length * ridges.length * (folds + 1),
                        Routes.Load.NONE,
                        context -> {
                            products.check();
                            boolean needed = bounds.any() || folds > 0;
                            Matrix copy = products.copy(context, targets.length, needed);
                            BadInputException.require(
                                    copy != null || !needed,
                                    "bounds and folds need a dense copy of the operator, and one of " + rows + " by "
                                            + columns + " does not fit in memory");
                            if (copy == null) {
                                return products.solve(context, targets, labels, intercept, ridges);
                            }
                            Data data = new Data(copy, targets, null, labels, false);
                            return path(
                                            data,
                                            inTime
                                                    ? TimeFolds.of(rows, folds)
                                                    : Folds.draw(data, null, folds, seed, new double[0][]))
                                    .request()
                                    .solver()
                                    .apply(context);
                        }));
    }

    private void requireMethod() {
        BadInputException.require(
                !bounds.any() || solver.method != Algorithm.LSMR, "the method lsmr takes no bounds; use fista");
    }

    private LeastSquaresPath path(Data data, int @Nullable [] foldOf) {
        return new LeastSquaresPath(data, intercept, ridges, bounds, foldOf, inTime);
    }
}
