package dev.reprise.solve.path;

import dev.reprise.device.Algebra;
import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.GroupLasso;
import dev.reprise.glm.Loss;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Labels;
import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** {@link Scaling} as formulas of moments that stay on the device, for bounds that hold 0. It serves some rows of the unknowns. */
final class FoldScaling implements Loss.Tables {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);

    /** What the model gives each unknown, an intercept included, as tables of one row. */
    record Given(
            RegressionModel model,
            Algebra.FoldMoments moments,
            int columns,
            double[][] factors,
            double[][] lower,
            double[][] upper,
            double[][] columnOf,
            double[][] groupOf,
            double[][] groupWeights) {
        static Given of(RegressionModel model, Labels labels, Algebra.FoldMoments moments, int dimension) {
            int columns = moments.counts().length;
            Region.Box box = model.box(columns, labels);
            BiFunction<double[], Double, double[][]> padded =
                    (values, last) -> new double[][] {Vectors.of(dimension, j -> j < values.length ? values[j] : last)};
            return new Given(
                    model,
                    moments,
                    columns,
                    padded.apply(model.factors(columns), 0.0),
                    padded.apply(box.lower(), Double.NEGATIVE_INFINITY),
                    padded.apply(box.upper(), Double.POSITIVE_INFINITY),
                    new double[][] {Vectors.of(dimension, j -> Math.floorDiv(j, model.outputs()))},
                    new double[][] {
                        Arrays.stream(model.groupOf(columns, dimension))
                                .asDoubleStream()
                                .toArray()
                    },
                    new double[][] {model.groupWeights(columns, dimension)});
        }

        int dimension() {
            return factors[0].length;
        }
    }

    private final Steps steps;
    private final Given given;
    private final Expr rowNumbers;
    private final UnaryOperator<Expr> keep;
    private final Expr mean;
    private final Expr size;

    /** The scale in which the penalty is stated, over the column's size. */
    private final Expr priced;

    private @Nullable Block nullGradient;

    /** {@code keep} may hold a formula, for one that is read many times. */
    FoldScaling(Steps steps, Given given, Expr fold, Expr rowNumbers, UnaryOperator<Expr> keep) {
        this.steps = steps;
        this.given = given;
        this.rowNumbers = rowNumbers;
        this.keep = keep;
        RegressionModel model = given.model;
        Expr columns = model.outputs() == 1
                ? rowNumbers
                : steps.constants(given.columnOf).lookUp(rowNumbers, ZERO);
        Block squares = steps.table(given.moments.squares());
        // The last row holds each fold's weight.
        Expr variance = squares.lookUp(columns, fold)
                .over(squares.lookUp(rowNumbers.times(0).plus(given.columns), fold));
        Expr deviation = variance.sqrt();
        mean = steps.table(given.moments.means()).lookUp(columns, fold);
        Expr spread =
                model.intercept() ? deviation : variance.plus(mean.squared()).sqrt();
        size = model.standardize() && !model.intercept() ? deviation.choose(spread, ZERO) : spread;
        priced = model.standardize() && model.intercept() ? ONE : (model.standardize() ? deviation : ONE).over(size);
    }

    private Expr each(double[][] table) {
        return Arrays.stream(table[0]).allMatch(value -> value == table[0][0])
                ? Expr.of(table[0][0])
                : steps.constants(table).lookUp(rowNumbers, ZERO);
    }

    @Override
    public Expr centres() {
        return given.model.intercept() ? mean : ZERO;
    }

    @Override
    public Expr units() {
        return ONE.over(size);
    }

    /** A block that the caller fills. */
    @Override
    public Block nullGradient() {
        nullGradient = nullGradient == null ? steps.state(given.dimension()) : nullGradient;
        return nullGradient;
    }

    @Override
    public Penalty.Formulas penalty(Expr lambda) {
        double ratio = given.model.l1Ratio();
        boolean bounded = given.model.bounds().any();
        Expr factor = each(given.factors).times(priced).times(lambda);
        UnaryOperator<Expr> kept = value -> value.rows() == 0 ? value : keep.apply(value);
        UnaryOperator<Expr> scaled = bound -> bounded ? kept.apply(size.choose(bound.times(size), ZERO)) : bound;
        ElasticNet.InLanes net = new ElasticNet.InLanes(
                steps,
                kept.apply(factor.times(ratio).times(each(given.groupWeights))),
                ratio < 1 ? kept.apply(factor.times(priced).times(1 - ratio)) : ZERO,
                scaled.apply(each(given.lower)),
                scaled.apply(each(given.upper)),
                ratio < 1,
                bounded);
        if (!given.model.grouped()) {
            return net;
        }
        Block keys = steps.hold(steps.constants(given.groupOf).lookUp(rowNumbers, ZERO));
        return new GroupLasso.InLanes(net, values -> steps.runSums(values, keys));
    }
}
