package dev.reprise.fit;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Minimises (1/2n) Σ (yᵢ − b − xᵢ·β)² + λ Σ |βⱼ|, for one penalty, a list, or a whole path. Immutable; each setter
 * returns a changed copy.
 *
 * <pre>{@code
 * Result path = Lasso.defaults().fit(Dataset.of(rows, y));
 * double[] predicted = path.fits().get(40).predict(newRows);
 * }</pre>
 */
public final class Lasso implements Cloneable {
    private static final double TOLERANCE = 1e-6;
    private static final int MAX_PENALTIES = 100_000;

    private double @Nullable [] lambdas;
    private int lambdaCount = 100;
    private @Nullable Double lambdaMinRatio;
    private boolean standardize = true;
    private boolean intercept = true;
    private Solver solver = Solver.defaults();

    private Lasso() {}

    /** A path of 100 penalties, with an intercept, and with each column penalised as if it had unit variance. */
    public static Lasso defaults() {
        return new Lasso();
    }

    /** These penalties in place of a path. Every one is returned, in this order. */
    public Lasso lambdas(double... values) {
        BadInputException.require(values.length > 0, "at least one lambda is needed");
        for (double value : values) {
            BadInputException.require(
                    value >= 0 && Double.isFinite(value), "lambda must be 0 or more, and finite, not " + value);
        }
        return with(copy -> copy.lambdas = values.clone());
    }

    /** The number of penalties on the path, log-spaced down from the smallest that zeroes every coefficient. */
    public Lasso lambdaCount(int value) {
        BadInputException.require(
                value >= 1 && value <= MAX_PENALTIES,
                "the lambda count must be from 1 to " + MAX_PENALTIES + ", not " + value);
        return with(copy -> copy.lambdaCount = value);
    }

    /** The path's last penalty over its first: by default 1e-4, or 1e-2 with fewer rows than columns. */
    public Lasso lambdaMinRatio(double value) {
        BadInputException.require(
                value > 0 && value <= 1, "the lambda min ratio must be above 0 and at most 1, not " + value);
        return with(copy -> copy.lambdaMinRatio = value);
    }

    /** Whether each coefficient is penalised as if its column had unit variance. */
    public Lasso standardize(boolean value) {
        return with(copy -> copy.standardize = value);
    }

    public Lasso intercept(boolean value) {
        return with(copy -> copy.intercept = value);
    }

    public Lasso solver(Solver value) {
        return with(copy -> copy.solver = value);
    }

    /**
     * Fits every target at every penalty.
     *
     * @throws BadInputException if the data or the options cannot be used
     */
    public Result fit(Dataset data) {
        BadInputException.require(
                solver.method != Algorithm.LSMR, "the method lsmr cannot handle an L1 penalty; use fista");
        int penalties = lambdas == null ? lambdaCount : lambdas.length;
        Session session =
                new Session(solver, TOLERANCE, penalties * data.targets().size());
        return session.run("lasso", data, () -> {
            LassoSolver lasso = new LassoSolver(session, new Design(session.device(), data, intercept), standardize);
            List<Fit> fits = new ArrayList<>();
            for (int target = 0; target < data.targets().size(); target++) {
                fits.addAll(lasso.solve(target, largest -> penalties(data, largest)));
            }
            return fits;
        });
    }

    private double[] penalties(Dataset data, double largest) {
        if (lambdas != null) {
            return lambdas;
        }
        double ratio = lambdaMinRatio != null ? lambdaMinRatio : data.rows() < data.columns() ? 1e-2 : 1e-4;
        return Vectors.of(lambdaCount, k -> largest * StrictMath.pow(ratio, k / Math.max(1.0, lambdaCount - 1)));
    }

    private Lasso with(Consumer<Lasso> change) {
        try {
            Lasso copy = (Lasso) clone();
            change.accept(copy);
            return copy;
        } catch (CloneNotSupportedException impossible) {
            throw new AssertionError(impossible);
        }
    }
}
