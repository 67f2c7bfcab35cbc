package dev.reprise.solve.path;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.SmoothPart;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Chooses the unknowns in which a fold is solved, as formulas of its columns' moments. Unit columns condition the problem best; a plain
 * run keeps the scale in which the penalty is stated. A column that says nothing is held at the value nearest zero that its bounds allow.
 */
final class ScaleFormulas implements SmoothPart.Tables {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);

    /** What the model gives each unknown, an intercept included, as tables of one row. */
    record Given(
            RegressionModel model,
            boolean plain,
            double[][] factors,
            double[][] lower,
            double[][] upper,
            double[][] columnOf,
            double[][] groupOf,
            double[][] groupWeights) {
        static Given of(RegressionModel model, boolean plain, Region.Box box, int dimension) {
            int columns = box.lower().length / model.outputs();
            BiFunction<double[], Double, double[][]> padded =
                    (values, last) -> new double[][] {Vectors.of(dimension, j -> j < values.length ? values[j] : last)};
            int[] groups = model.groupOf(columns, model.grouped() ? dimension : 0);
            return new Given(
                    model,
                    plain,
                    padded.apply(model.factors(columns), 0.0),
                    padded.apply(box.lower(), Double.NEGATIVE_INFINITY),
                    padded.apply(box.upper(), Double.POSITIVE_INFINITY),
                    new double[][] {Vectors.of(dimension, j -> Math.floorDiv(j, model.outputs()))},
                    new double[][] {Arrays.stream(groups).asDoubleStream().toArray()},
                    new double[][] {model.groupWeights(columns, dimension)});
        }

        int[] groups() {
            return Arrays.stream(groupOf[0]).mapToInt(group -> (int) group).toArray();
        }

        /** Whether the unknowns of a group might not stand in the proportions of its penalty, as its norm needs them to. */
        boolean sharesScales() {
            return model.grouped() && !(model.standardize() && model.intercept());
        }
    }

    /**
     * Some unknowns, with their columns' moments. An intercept has a mean of 0 and a variance of 1.
     *
     * @param numbers theirs; −1 for a place that has none
     * @param all whether they are all of them, in their order; if not, each group's must be together
     */
    record Columns(Expr numbers, boolean all, Expr mean, Expr variance) {}

    private final Steps steps;
    private final Given given;
    private final RegressionModel model;
    private final Columns columns;
    private final Expr unknowns;
    private final UnaryOperator<Expr> keep;
    private final Expr mean;

    /** The scale in which the penalty is stated; and that of an unknown, which is 0 where its column says nothing. */
    private final Expr penalized;

    private final Expr scale;

    /** Where such a column is held; null if that is 0 for all. */
    private final @Nullable Expr held;

    /** In a group that shares one, its scale over the one in which its penalty is stated; else 0. Null if none does. */
    private final @Nullable Expr common;

    /** {@code common} is from {@link #commonSizes}. {@code keep} may hold a formula, for one that is read many times. */
    ScaleFormulas(Steps steps, Given given, Columns columns, @Nullable Expr common, UnaryOperator<Expr> keep) {
        this.steps = steps;
        this.given = given;
        this.columns = columns;
        this.common = common;
        this.keep = keep;
        unknowns = columns.all ? columns.numbers : columns.numbers.max(ZERO);
        mean = columns.mean;
        model = given.model;
        Expr deviation = columns.variance.sqrt();
        Expr size = model.intercept()
                ? deviation
                : columns.variance.plus(mean.squared()).sqrt();
        penalized = model.standardize() ? deviation : ONE;
        Expr own = given.plain
                ? size.choose(penalized, ZERO)
                : model.standardize() && !model.intercept() ? deviation.choose(size, ZERO) : size;
        scale = common == null ? own : common.choose(own.choose(penalized.times(common), ZERO), own);
        held = model.bounds().holdZero() ? null : ZERO.clamp(each(given.lower), each(given.upper));
    }

    /** For all the unknowns: the root mean square size in each one's group, where that has a price. Their sizes then keep a root mean square of 1. */
    static Expr commonSizes(Steps steps, Given given, Columns all) {
        ScaleFormulas apart = new ScaleFormulas(steps, given, all, null, UnaryOperator.identity());
        Block sizes = steps.hold(apart.each(given.factors).choose(apart.scale.over(apart.penalized), ZERO));
        UnaryOperator<Expr> sums = GroupLasso.sums(steps, given.groups());
        return sums.apply(sizes.squared()).over(sums.apply(sizes.nonZero())).sqrt();
    }

    private Expr each(double[][] table) {
        return Arrays.stream(table[0]).allMatch(value -> value == table[0][0])
                ? Expr.of(table[0][0])
                : steps.constants(table).lookUp(unknowns, ZERO);
    }

    @Override
    public Expr centres() {
        return model.intercept() ? mean : ZERO;
    }

    @Override
    public Expr units() {
        return held == null ? ONE.over(scale) : scale.choose(ONE.over(scale), held.nonZero());
    }

    /** The penalty before any groups. */
    ElasticNet.InLanes net(Expr lambda, Expr mix) {
        double[] ratios = model.l1Ratios();
        Expr ratio = Expr.of(ratios[0]);
        for (int k = 1; k < ratios.length; k++) {
            ratio = mix.plus(1 - k).choose(Expr.of(ratios[k]), ratio);
        }
        boolean ridge = Arrays.stream(ratios).anyMatch(each -> each < 1);
        boolean bounded = model.bounds().any();
        Expr own = model.standardize() && model.intercept() && held == null
                ? ONE
                : scale.choose(
                        penalized.over(scale), held == null ? ONE : held.abs().choose(penalized, ONE));
        Expr priced = common == null ? own : common.choose(ONE.over(common), own);
        Expr factor = each(given.factors).times(priced).times(lambda);
        UnaryOperator<Expr> kept = value -> value.rows() == 0 ? value : keep.apply(value);
        BiFunction<double[][], Double, Expr> bound =
                (table, none) -> !bounded ? Expr.of(none) : kept.apply(bound(table, Expr.of(none)));
        return new ElasticNet.InLanes(
                steps,
                kept.apply(factor.times(ratio).times(model.grouped() ? each(given.groupWeights) : ONE)),
                ridge ? kept.apply(factor.times(priced).times(ratio.complement())) : ZERO,
                bound.apply(given.lower, Double.NEGATIVE_INFINITY),
                bound.apply(given.upper, Double.POSITIVE_INFINITY),
                ridge,
                bounded,
                !bounded || ElasticNet.signed(given.lower, given.upper));
    }

    /** A place with no unknown must be free to stay at 0. */
    private Expr bound(double[][] table, Expr none) {
        Expr own = each(table).times(scale);
        return held == null
                ? scale.choose(own, none)
                : columns.numbers.plus(1).choose(scale.choose(own, held.abs().choose(held, none)), none);
    }

    @Override
    public Penalty.Formulas penalty(Expr lambda, Expr mix) {
        ElasticNet.InLanes net = net(lambda, mix);
        if (!model.grouped()) {
            return net;
        }
        if (columns.all) {
            return new GroupLasso.InLanes(net, GroupLasso.sums(steps, given.groups()));
        }
        Block keys = steps.hold(steps.constants(given.groupOf).lookUp(unknowns, ZERO));
        return new GroupLasso.InLanes(net, values -> steps.runSums(values, keys));
    }
}
