package dev.reprise.solve.many;

import dev.reprise.glm.Family;
import dev.reprise.glm.Measure;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Context;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.Settings;
import java.util.Arrays;

/**
 * What each small problem minimises: a family's mean loss under an elastic net, within bounds that hold 0.
 *
 * @param leastSquares whether the loss is a sum, each penalty is a ridge on that, and every digit is wanted
 */
public record SmallModel(
        Family family,
        Penalties penalties,
        double l1Ratio,
        double[] factors,
        Region.Box box,
        boolean standardize,
        boolean intercept,
        boolean leastSquares,
        Measure measure) {
    /** Past these sizes a problem repays a solve of its own. */
    public static final int MOST_COLUMNS = 63;

    public static final int MOST_VALUES = 1 << 18;
    public static final int MOST_FOLDS = 63;

    public static SmallModel ofLeastSquares(int columns, double[] ridges, boolean intercept, Labels labels) {
        return new SmallModel(
                new Gaussian(),
                Penalties.PATH.listed(ridges),
                0,
                Vectors.of(columns, j -> 1),
                Bounds.NONE.box(columns, labels),
                false,
                intercept,
                true,
                Measure.DEVIANCE);
    }

    /** Whether lanes can do what the settings ask. They have one method, and no rounds that a user could count. */
    public static boolean suits(Context context) {
        Settings settings = context.settings();
        return !settings.namesMethod()
                && !settings.plain()
                && settings.start() == null
                && settings.maxRounds() == null
                && context.trace() == null
                && context.tolerance() > 0;
    }

    int columns() {
        return factors.length;
    }

    /** The intercept is the last. */
    int unknowns() {
        return columns() + 1;
    }

    boolean hasFreeColumns() {
        return Arrays.stream(factors).anyMatch(factor -> factor == 0);
    }
}
