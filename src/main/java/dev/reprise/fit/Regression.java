package dev.reprise.fit;

import dev.reprise.glm.Family;
import dev.reprise.glm.Observations;
import dev.reprise.glm.RowSource;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.DeviceChoice;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.path.Folds;
import dev.reprise.solve.path.RegressionModel;
import dev.reprise.solve.path.Regressions;
import java.util.Arrays;

/**
 * A mean loss plus λ Σ fⱼ(ρ|βⱼ| + (1 − ρ)βⱼ²/2). By default there is an intercept, and each coefficient is penalised as
 * if its column had unit variance. Coefficients come back in the data's own units.
 *
 * @param <T> the problem's own class
 */
public abstract sealed class Regression<T extends Regression<T>> extends Penalized<T> permits Lasso, Logistic {
    double l1Ratio = 1;
    double[] factors = {1};
    Bounds bounds = Bounds.NONE;
    boolean standardize = true;
    boolean intercept = true;
    int folds;
    long seed;

    Regression() {}

    /** ρ: 1 for the LASSO, which is the default, and 0 for ridge. */
    public final T l1Ratio(double value) {
        BadInputException.require(value >= 0 && value <= 1, "the l1 ratio must be from 0 to 1, not " + value);
        return with(copy -> copy.l1Ratio = value);
    }

    /** fⱼ, used as given: one for all the columns, or one for each. 0 leaves a column unpenalised. */
    public final T penaltyFactors(double... values) {
        BadInputException.require(
                Arrays.stream(values).allMatch(value -> value >= 0 && Double.isFinite(value)),
                "a penalty factor must be finite and not negative");
        return with(copy -> copy.factors = values.clone());
    }

    /** One bound for all the coefficients, or one for each. */
    public final T lower(double... values) {
        return with(copy -> copy.bounds = Door.checked(() -> new Bounds(values, bounds.upper())));
    }

    /** One bound for all the coefficients, or one for each. */
    public final T upper(double... values) {
        return with(copy -> copy.bounds = Door.checked(() -> new Bounds(bounds.lower(), values)));
    }

    /** Whether each coefficient is penalised as if its column had unit variance. */
    public final T standardize(boolean value) {
        return with(copy -> copy.standardize = value);
    }

    public final T intercept(boolean value) {
        return with(copy -> copy.intercept = value);
    }

    /** Cross-validates on so many random folds. {@link Dataset#folds} gives the folds instead. */
    public final T crossValidate(int count) {
        BadInputException.require(count >= 2, "cross-validation needs at least 2 folds, not " + count);
        return with(copy -> copy.folds = count);
    }

    /** What draws the folds; 0 by default. */
    public final T seed(long value) {
        return with(copy -> copy.seed = value);
    }

    final RegressionModel model(Family family) {
        return new RegressionModel(family, l1Ratio, factors, bounds, standardize, intercept);
    }

    /** {@code targets} stand for the data's own. Random folds share out each combination of the {@code strata} evenly. */
    final Result solve(ProblemKind kind, Family family, Dataset given, double[][] targets, double[][] strata) {
        return Door.solve(solver, given, () -> {
            Data data = given.toSolve(kind);
            int[] foldOf = Folds.assign(data, given.folds, folds, seed, strata);
            int count = foldOf == null ? 0 : Arrays.stream(foldOf).max().orElse(0);
            RowSource rows = new Observations(data.matrix(), targets, data.weights(), foldOf, count);
            return Regressions.request(
                    kind, rows, data.labels(), DeviceChoice.Load.of(data.matrix()), model(family), penalties);
        });
    }
}
