package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.linear.OperatorSolver;
import dev.reprise.solve.path.LeastSquaresPath;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Minimises ‖Ax − b‖²/2 + ridge·‖x‖²/2 for every target in one batch. Unless a bound binds, a deficient rank gives
 * the answer of least norm. Immutable; each setter returns a changed copy.
 */
public final class LeastSquares extends Options {

    private double[] ridges = {0};
    private int folds;
    private long seed;
    private boolean intercept;
    private Bounds bounds = Bounds.NONE;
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
        return changed(this, copy -> copy.folds = count);
    }

    /** What draws the folds; 0 by default. */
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
        return Dispatcher.solve(
                solver,
                data,
                () -> path(data.toSolve(ProblemKind.LSTSQ), data.folds).request());
    }

    /**
     * Fits every target on a matrix that is only a product, on the CPU. The two products are first checked against each
     * other. A small operator is copied, and so is any with bounds or folds.
     *
     * @throws BadInputException if the products disagree, or the targets or the options cannot be used
     */
    public Result fit(LinearOperator matrix, double[]... targets) {
        requireMethod();
        int rows = matrix.rows();
        int columns = matrix.columns();
        BadInputException.require(
                rows > 0 && columns > 0, "the operator has " + rows + " rows and " + columns + " columns");
        BadInputException.require(
                !solver.device.startsWith("cuda"), "a GPU cannot call a LinearOperator; use the device cpu or auto");
        Labels labels = new Labels(
                List.of(),
                Dataset.of(new SparseMatrix(columns, new int[rows + 1], new int[0], new double[0]), targets)
                        .targets());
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
                            return copy == null
                                    ? products.solve(context, targets, labels, intercept, ridges)
                                    : path(new Data(copy, targets, null, labels, false), null)
                                            .request()
                                            .solver()
                                            .apply(context);
                        }));
    }

    private void requireMethod() {
        BadInputException.require(
                !bounds.any() || solver.method != Algorithm.LSMR, "the method lsmr takes no bounds; use fista");
    }

    private LeastSquaresPath path(Data data, double @Nullable [] given) {
        return new LeastSquaresPath(
                data, intercept, ridges, bounds, Folds.assign(data, given, folds, seed, new double[0][]));
    }
}
