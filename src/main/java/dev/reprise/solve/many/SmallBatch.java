package dev.reprise.solve.many;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Stage.LaneForm;
import dev.reprise.device.Steps;
import dev.reprise.glm.ElasticNet;
import dev.reprise.glm.Family;
import dev.reprise.glm.Measure;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Proximal Newton steps on lanes that each have their own rows. A round solves each lane's model exactly, and measures the new point on its data. A lane's matrix has
 * a last column of ones, whose unknown is the intercept.
 */
final class SmallBatch implements AutoCloseable {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);
    private static final Expr INFINITE = Expr.of(Double.POSITIVE_INFINITY);

    /** A variance that is a smaller share of its column's mean square has lost too many digits. */
    private static final double LEAST_VARIANCE = 1e-6;

    /** All that the recording depends on. {@code measure} is null without folds. */
    record Layout(
            Family family,
            int rows,
            int unknowns,
            int lanes,
            boolean intercept,
            boolean standardize,
            boolean leastSquares,
            boolean offsets,
            @Nullable Measure measure) {}

    /** Which columns stay at 0. */
    enum Held {
        NONE,
        PENALIZED,
        ALL
    }

    final Layout layout;
    private final Steps steps = new Steps();

    /** Each lane's rows. A share is a training row's weight over their total, and a row that its fold judges has its own weight. */
    final Block matrix;

    final Block target;
    final Block shares;
    final Block judged;
    final Block offsets;

    /** The penalty factors, and the two bounds. */
    private final Block terms;

    /** λρ and λ(1 − ρ); a {@link Held}; whether the lane moves; and its first intercept, which it takes while it is fresh. */
    final Field l1 = steps.input();

    final Field l2 = steps.input();
    final Field held = steps.input();
    final Field moves = steps.input();
    final Field fresh = steps.input();
    final Field firstIntercept = steps.input();

    /** Of the last point, unless that was worse than the one before it. The certificate and the stride are then infinite. */
    final Field objective;

    final Field certificate;
    final Field stride;
    final Field heldOut;

    /** The gradient of the columns with no price, which no gap allows for. */
    final Field freeGradient;

    /** The least squared pivot of the step; 0 where the columns' scales cannot be trusted. */
    final Field weakest;

    /** The least λρ that holds every penalised column at 0 against this gradient. */
    final Field largest;

    final Field nullLoss;
    final Field constantColumns;

    private final Block point;
    private final Block trial;
    private final Block gradient;
    private final Block gram;
    private final Block curvatures;

    /** Each column's mean and size, the scale in which its penalty is stated, and whether it says anything. */
    private final Block means;

    private final Block sizes;
    private final Block penalized;
    private final Block live;

    /** The centred gradient of the slopes that a dual point is mixed with. */
    private final Block limitGradient;

    private final Field loss = steps.computed();
    private final Field empty = steps.computed();
    private final Field retreats = steps.computed();
    private final boolean curved;
    private final Expr isIntercept;
    private final Batch batch;

    SmallBatch(Device device, Layout layout) {
        this.layout = layout;
        curved = !layout.family.quadratic();
        int size = layout.unknowns;
        matrix = steps.state(layout.rows * size);
        target = steps.state(layout.rows);
        shares = steps.state(layout.rows);
        judged = steps.state(layout.measure == null ? 1 : layout.rows);
        offsets = steps.state(layout.offsets ? layout.rows : 1);
        curvatures = steps.state(isCurved() ? layout.rows : 1);
        terms = steps.store(size, 3);
        point = steps.state(size);
        trial = steps.state(size);
        gradient = steps.state(size);
        gram = steps.state(size * size);
        means = steps.state(size);
        sizes = steps.state(size);
        penalized = steps.state(size);
        live = steps.state(size);
        limitGradient = steps.state(size);
        isIntercept = steps.column(Vectors.of(size, j -> j == size - 1 ? 1 : 0));
        steps.endPhase();
        Field doubtful = measureColumns();
        Field constant = steps.sum(shares.times(layout.family.constant(target)));
        constantColumns = steps.report(steps.sum(isIntercept.plus(live).choose(ZERO, ONE)));
        steps.endPhase();
        weakest = steps.report(doubtful.choose(ZERO, step()));
        steps.endPhase();
        Expr predictors = steps.laneProduct(matrix, size, LaneForm.TIMES, trial);
        predictors = layout.offsets ? predictors.plus(offsets) : predictors;
        Family.Terms rows = layout.family.at(predictors, target);
        Field found = steps.sum(rows.loss().times(shares));
        List<Expr> forGap = rows.forGap().stream()
                .<Expr>map(term -> steps.sum(term.times(shares)))
                .toList();
        heldOut = steps.report(
                layout.measure == null
                        ? ZERO
                        : steps.sum(layout.measure
                                .of(steps, layout.family, 1, predictors, target)
                                .times(judged)));
        if (isCurved()) {
            steps.set(curvatures, layout.family.curvature(predictors, target).times(shares));
        }
        Block next = steps.laneProduct(
                matrix, size, LaneForm.TRANSPOSED, rows.slope().times(shares));
        ElasticNet.InLanes prices = prices(ONE);
        Field total = steps.scalar(found.plus(steps.sum(prices.value(trial))));
        Field taken = steps.scalar(
                isCurved()
                        ? fresh.choose(
                                ONE,
                                loss.plus(steps.sum(prices.value(point)))
                                        .times(1 + 1e-13)
                                        .minus(total)
                                        .choose(ONE, ZERO))
                        : ONE);
        steps.set(empty, held.plus(-1).choose(found, empty));
        Expr root = isCurved() ? ONE : empty.times(2).sqrt();
        Field reach = steps.scalar(root.plus(steps.norm(trial.times(sizes))));
        stride = steps.report(taken.minus(retreats)
                .choose(steps.norm(trial.minus(point).times(sizes)).over(reach), INFINITE));
        Field bias = steps.sum(next.times(isIntercept));
        Block centred = steps.hold(centred(next, bias));
        Certified bound = certify(new Family.Means(found, layout.intercept ? bias : ZERO, forGap), centred, reach);
        freeGradient = steps.report(bound.freeGradient);
        certificate = steps.report(taken.choose(bound.value, INFINITE));
        objective = steps.report(total.plus(constant));
        nullLoss = steps.report(empty);
        largest = steps.report(steps.largest(centred.choose(lower().negated(), upper())
                .choose(centred.abs().times(live).over(factors().times(penalized)), ZERO)));
        steps.set(point, taken.choose(trial, point));
        steps.set(gradient, taken.choose(next, gradient));
        steps.set(loss, taken.choose(found, loss));
        steps.set(retreats, taken.complement().times(moves));
        batch = steps.open(device, layout.lanes);
    }

    boolean isCurved() {
        return curved;
    }

    private Expr factors() {
        return terms.pick(ZERO);
    }

    private Expr lower() {
        return terms.pick(ONE);
    }

    private Expr upper() {
        return terms.pick(Expr.of(2));
    }

    private Expr centred(Expr slopes, Expr bias) {
        return isIntercept.choose(ZERO, layout.intercept ? slopes.minus(means.times(bias)) : slopes);
    }

    /** Returns whether any column's scale is lost in rounding, or is not finite. */
    private Field measureColumns() {
        int size = layout.unknowns;
        steps.set(gram, steps.laneProduct(matrix, size, LaneForm.GRAM, shares));
        Block squares = steps.hold(gram.gather(Expr.rowNumber(size).times(size + 1)));
        steps.set(means, gram.gather(Expr.rowNumber(size).plus(size * (size - 1))));
        Expr variance = squares.minus(means.squared());
        steps.set(live, isIntercept.choose(Expr.of(layout.intercept ? 1 : 0), squares.nonZero()));
        steps.set(sizes, live.minus(isIntercept).choose((layout.intercept ? variance : squares).sqrt(), ONE));
        steps.set(
                penalized,
                layout.standardize
                        ? live.minus(isIntercept).choose(variance.sqrt(), ONE)
                        : Expr.rowNumber(size).times(0).plus(1));
        steps.set(trial, isIntercept.times(firstIntercept));
        steps.set(point, trial);
        if (isCurved() && layout.intercept) {
            Block limit = steps.laneProduct(
                    matrix,
                    size,
                    LaneForm.TRANSPOSED,
                    layout.family
                            .at(target.times(0).plus(layout.family.limitingPredictor()), target)
                            .slope()
                            .times(shares));
            steps.set(limitGradient, centred(limit, steps.sum(limit.times(isIntercept))));
        }
        Expr sound = (layout.intercept || layout.standardize ? variance.minus(squares.times(LEAST_VARIANCE)) : squares)
                .min(squares.plus(-1e-200))
                .min(Expr.of(1e200).minus(squares));
        return steps.sum(squares.times(0)
                .plus(1)
                .choose(live.minus(isIntercept).choose(sound.choose(ZERO, ONE), ZERO), ONE));
    }

    /** For the unknowns times these scales. */
    private ElasticNet.InLanes prices(Expr scales) {
        Expr unit = penalized.over(scales);
        return new ElasticNet.InLanes(
                steps,
                l1.times(factors()).times(unit),
                l2.times(factors()).times(unit.squared()),
                lower().times(scales),
                upper().times(scales),
                true,
                true,
                false);
    }

    /** A step that went too far is cut to a third. Returns the weakest pivot. */
    private Expr step() {
        Block hessian = isCurved() ? steps.laneProduct(matrix, layout.unknowns, LaneForm.GRAM, curvatures) : gram;
        ElasticNet.InLanes prices = prices(ONE);
        Expr stays = isIntercept.choose(ZERO, held.plus(-1).choose(ONE, held.times(factors())));
        Expr open = stays.choose(ZERO, live.times(moves));
        Stage.LaneSolve solve = steps.laneSolve(
                hessian,
                point,
                gradient,
                prices.l1(),
                prices.l2(),
                open.choose(lower(), point),
                open.choose(upper(), point));
        steps.set(
                trial,
                moves.choose(retreats.choose(point.extrapolate(trial, Expr.of(-1.0 / 3)), solve.output()), point));
        return retreats.choose(ONE, solve.weakest());
    }

    private record Certified(Expr value, Expr freeGradient) {}

    /** As {@link RegressionOracle} and least squares state theirs, on columns of unit size. */
    private Certified certify(Family.Means rows, Block centred, Field reach) {
        ElasticNet.InLanes prices = prices(sizes);
        Expr x = isIntercept.choose(ZERO, trial.times(sizes));
        if (layout.leastSquares) {
            Expr slopes = centred.over(sizes).plus(prices.l2().times(x));
            Field relative =
                    steps.scalar(steps.sum(slopes.squared().over(prices.l2().plus(1)))
                            .plus(rows.bias().squared())
                            .sqrt()
                            .over(reach));
            return new Certified(relative, relative);
        }
        Expr share = layout.intercept ? steps.scalar(layout.family.mixture(rows)) : ZERO;
        Expr root = empty.times(2).sqrt();
        Penalty.Dual dual = prices.dual(
                x,
                steps.hold(centred.extrapolate(limitGradient, share.negated())
                        .over(sizes)
                        .negated()),
                root);
        Field free = steps.scalar(steps.norm(dual.freeGradient()).over(root));
        return new Certified(
                layout.family
                        .gap(rows, dual.shrink(), share)
                        .plus(dual.gap())
                        .max(ZERO)
                        .over(empty)
                        .max(free),
                free);
    }

    void state(SmallModel model) {
        int columns = model.columns();
        batch.write(
                terms,
                0,
                Arrays.copyOf(model.factors(), columns + 1),
                Vectors.of(columns + 1, j -> j < columns ? model.box().lower()[j] : Double.NEGATIVE_INFINITY),
                Vectors.of(columns + 1, j -> j < columns ? model.box().upper()[j] : Double.POSITIVE_INFINITY));
    }

    void fill(Block block, double[] values) {
        batch.fill(block, values, 0);
    }

    /** Measures the columns, and each lane's first point. */
    void start() {
        batch.run(layout.lanes, new int[] {1, 1, 0, 1});
    }

    void round() {
        batch.run(layout.lanes, new int[] {1, 0, 1, 1});
    }

    /** Lanes innermost, and good until the next round. */
    double[] points() {
        return batch.contents(point);
    }

    @Override
    public void close() {
        batch.close();
    }
}
