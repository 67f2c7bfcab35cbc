package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What a regression's unknowns cost at λ = 1, and where they may lie, in every fold. With several l1 ratios, a "fold" here is a
 * {@link Coordinates#tariff}; the bounds and groups are the same for all ratios. It gives formulas for the device, and its
 * pieces for the active-set methods: on each piece an unknown costs l1·|x| + l2·x²/2.
 */
public interface Penalty {
    /** Below these, rounding in the gradient would spoil a gap, and the unknown counts as free. */
    double NEGLIGIBLE_L1 = 1e-10;

    double NEGLIGIBLE_L2 = 1e-15;

    /**
     * The penalty's part of a duality gap.
     *
     * @param shrink the factor s that makes a dual point feasible
     * @param freeGradient each free unknown's gradient, toward wherever it can move; no s can make up for that
     */
    record Dual(Expr shrink, Expr gap, Expr freeGradient) {}

    /** The penalty in each lane's fold, at its λ. */
    interface Formulas {
        /** Each unknown's prices and bounds, as if it were alone. */
        ElasticNet.InLanes net();

        /** The size of each unknown, or of its group. */
        default Expr magnitude(Expr v) {
            return v.abs();
        }

        /** Each unknown's cost. */
        Expr value(Expr x);

        /** Each unknown's cost at {@code to} less that at {@code from}, without cancellation. */
        Expr change(Expr to, Expr from);

        Expr prox(Expr v, Expr step);

        /** How a gradient ranks each unknown at zero for a working set: from 0 to 1, and above a half where it would move. */
        Expr score(Expr gradient);

        /** 1 where the penalty has no corner at zero, and 0 where it has. */
        Expr smooth();

        /** The gradient of its corners, once they are rounded to a width. */
        Expr smoothedGradient(Expr x, Expr width);

        /** The prox map of what that leaves. */
        Expr smoothedProx(Expr v, Expr step);

        /** {@code descent} is −Xᵀθ, and {@code scale} the largest that it can be at the null model. */
        Dual dual(Expr x, Expr descent, Expr scale);
    }

    Formulas bind(Steps steps, Expr fold, Expr lambda);

    Penalty select(int[] chosen);

    /** One fold's, which becomes fold 0. */
    Penalty ofFold(int fold);

    /** The same in the unknowns xⱼ/scalesⱼ. */
    Penalty rescaled(double[] scales);

    /** Fold 0's, with every penalised unknown held where a huge λ would put it. */
    Penalty atInfinity();

    double value(int fold, double[] x);

    /** Whether it is a sum over the unknowns, as the active-set methods need. If not, it is one over their groups. */
    default boolean separable() {
        return true;
    }

    /** Whether one of its first so many unknowns has both a group and a bound. No active-set method takes that, so rounds must. */
    default boolean needsRounds(int count) {
        return !separable()
                && IntStream.range(0, count)
                        .anyMatch(j -> Double.isFinite(lower(0, j)) || Double.isFinite(upper(0, j)));
    }

    /** The same prices and bounds, with each unknown alone. */
    default Penalty apart() {
        return this;
    }

    /** The smooth part's gradient for a Newton step. A step on groups knows no bounds, so what those take is left out, which can only overstate its gain. */
    default double[] relaxed(int fold, double lambda, double[] x, double[] gradient) {
        return gradient;
    }

    default int group(int j) {
        return j;
    }

    /** Some unknowns, by their groups. */
    default List<int[]> groups(IntStream unknowns) {
        return unknowns
                .boxed()
                .collect(Collectors.groupingBy(this::group, TreeMap::new, Collectors.toList()))
                .values()
                .stream()
                .map(members -> members.stream().mapToInt(j -> j).toArray())
                .toList();
    }

    /** What stands for each value of a point or a gradient in the methods below: itself, or its group's norm. */
    default double[] magnitudes(double[] v) {
        return v;
    }

    /** What ranks an unknown at zero for a working set: how hard a gradient pushes it away, where its bounds let it go. */
    double push(int fold, int j, double gradient);

    /** That of every unknown, or of its group. */
    default double[] pushes(int fold, double[] gradient) {
        return Vectors.of(gradient.length, j -> push(fold, j, gradient[j]));
    }

    double l1(int fold, int j);

    double l2(int fold, int j);

    double lower(int fold, int j);

    double upper(int fold, int j);

    default double clamp(int fold, int j, double value) {
        return Math.min(Math.max(value, lower(fold, j)), upper(fold, j));
    }

    /** Where an unknown's linear piece of the penalty at λ ends, from the given side of zero, going down or up. */
    default double pieceEnd(int fold, int j, double lambda, double side, double direction) {
        double bound = direction < 0 ? lower(fold, j) : upper(fold, j);
        return side * direction >= 0 || lambda * l1(fold, j) == 0
                ? bound
                : direction < 0 ? Math.max(0, bound) : Math.min(0, bound);
    }

    /** Whether an unknown lies inside a piece: off its bounds, and off the penalty's corner. */
    default boolean inside(int fold, int j, double lambda, double x) {
        return x > lower(fold, j) && x < upper(fold, j) && (x != 0 || lambda * l1(fold, j) == 0);
    }

    /** How steeply the objective falls as an unknown leaves x, given the gradient of its smooth part; below 0 if it rises. */
    default double descent(int fold, int j, double lambda, double x, double gradient) {
        double price = lambda * l1(fold, j);
        return Math.max(
                x < upper(fold, j) ? -gradient - (x < 0 ? -price : price) : Double.NEGATIVE_INFINITY,
                x > lower(fold, j) ? gradient + (x > 0 ? price : -price) : Double.NEGATIVE_INFINITY);
    }
}
