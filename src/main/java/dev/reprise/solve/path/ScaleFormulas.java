package dev.reprise.solve.path;

import dev.reprise.device.Algebra;
import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.SmoothPart;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.resident.Seats;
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

        /** From moments that stay on a device. The last row of their squares holds each fold's weight. */
        Seats.Scales on(Algebra.FoldMoments moments) {
            return (steps, fold, unknowns, keep) -> {
                Expr columns = model.outputs() == 1
                        ? unknowns
                        : steps.constants(columnOf).lookUp(unknowns, ZERO);
                Block squares = steps.table(moments.squares());
                Expr variance = squares.lookUp(columns, fold)
                        .over(squares.lookUp(unknowns.times(0).plus(moments.counts().length), fold));
                return new ScaleFormulas(
                        steps, this, unknowns, steps.table(moments.means()).lookUp(columns, fold), variance, keep);
            };
        }
    }

    private final Steps steps;
    private final Given given;
    private final RegressionModel model;
    private final Expr unknowns;
    private final UnaryOperator<Expr> keep;
    private final Expr mean;

    /** The scale in which the penalty is stated; and that of an unknown, which is 0 where its column says nothing. */
    private final Expr penalized;

    private final Expr scale;

    /** Where such a column is held; null if that is 0 for all. */
    private final @Nullable Expr held;

    /** An intercept has a mean of 0 and a variance of 1. {@code keep} may hold a formula, for one that is read many times. */
    ScaleFormulas(Steps steps, Given given, Expr unknowns, Expr mean, Expr variance, UnaryOperator<Expr> keep) {
        this.steps = steps;
        this.given = given;
        this.unknowns = unknowns;
        this.keep = keep;
        this.mean = mean;
        model = given.model;
        Expr deviation = variance.sqrt();
        Expr size =
                model.intercept() ? deviation : variance.plus(mean.squared()).sqrt();
        penalized = model.standardize() ? deviation : ONE;
        scale = given.plain
                ? size.choose(penalized, ZERO)
                : model.standardize() && !model.intercept() ? deviation.choose(size, ZERO) : size;
        held = model.bounds().holdZero() ? null : ZERO.clamp(each(given.lower), each(given.upper));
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
    ElasticNet.InLanes net(Expr lambda, Expr weights) {
        double ratio = model.l1Ratio();
        boolean bounded = model.bounds().any();
        Expr priced = model.standardize() && model.intercept() && held == null
                ? ONE
                : scale.choose(
                        penalized.over(scale), held == null ? ONE : held.abs().choose(penalized, ONE));
        Expr factor = each(given.factors).times(priced).times(lambda);
        UnaryOperator<Expr> kept = value -> value.rows() == 0 ? value : keep.apply(value);
        BiFunction<double[][], Double, Expr> bound = (table, none) -> !bounded
                ? Expr.of(none)
                : kept.apply(scale.choose(
                        each(table).times(scale),
                        held == null ? Expr.of(none) : held.abs().choose(held, Expr.of(none))));
        return new ElasticNet.InLanes(
                steps,
                kept.apply(factor.times(ratio).times(weights)),
                ratio < 1 ? kept.apply(factor.times(priced).times(1 - ratio)) : ZERO,
                bound.apply(given.lower, Double.NEGATIVE_INFINITY),
                bound.apply(given.upper, Double.POSITIVE_INFINITY),
                ratio < 1,
                bounded);
    }

    /** Groups must be of neighbours that have one scale. */
    @Override
    public Penalty.Formulas penalty(Expr lambda) {
        ElasticNet.InLanes net = net(lambda, each(given.groupWeights));
        if (!model.grouped()) {
            return net;
        }
        Block keys = steps.hold(steps.constants(given.groupOf).lookUp(unknowns, ZERO));
        return new GroupLasso.InLanes(net, values -> steps.runSums(values, keys));
    }
}
