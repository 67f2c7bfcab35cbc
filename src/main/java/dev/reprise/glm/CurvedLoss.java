package dev.reprise.glm;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Outputs;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Point;
import java.util.Arrays;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The mean loss of a family whose curvature varies, or of several outputs. The intercepts are the last unknowns. A point's image
 * is its predictors without their offsets, or the point itself where the rows are elsewhere.
 *
 * @param ofUnknowns the output of each unknown
 */
record CurvedLoss(Family family, Rows rows, int columns, int intercepts, Outputs ofUnknowns, boolean isOfSquares)
        implements RowLoss {
    private static final Expr ZERO = Expr.of(0);

    @Override
    public int imageRows(int dimension) {
        return rows.isResident() ? rows.resident().matrix().rows() : dimension;
    }

    @Override
    public int outputs() {
        return ofUnknowns.count();
    }

    /** A class's slope is a difference of probabilities. */
    @Override
    public boolean boundedGradient() {
        return family.classifies();
    }

    @Override
    public boolean curvatureVaries() {
        return true;
    }

    @Override
    public RowLoss select(Device device, int[] chosen) {
        int count = outputs();
        return new CurvedLoss(
                family,
                rows.select(chosen),
                chosen.length,
                intercepts,
                count == 1
                        ? Outputs.ONE
                        : Outputs.of(
                                device,
                                count,
                                IntStream.concat(
                                                Arrays.stream(chosen).map(j -> j % count),
                                                IntStream.range(0, intercepts))
                                        .toArray()),
                isOfSquares);
    }

    @Override
    public RowLoss forSteps() {
        return new CurvedLoss(family, rows.resident(), columns, intercepts, ofUnknowns, isOfSquares);
    }

    @Override
    public Expr slopes(Lanes lanes, Expr x) {
        return loss(lanes).slopes(predictors(lanes, lift(lanes, x)), ZERO);
    }

    @Override
    public RowLoss with(Family other) {
        return new CurvedLoss(other, rows, columns, intercepts, ofUnknowns, false);
    }

    @Override
    public void close() {
        rows.close();
        ofUnknowns.close();
    }

    /** Hands {@code use} the columns' coefficients, and what is taken from each output's product with them. */
    private <T> T withCoefficients(Lanes lanes, Expr x, BiFunction<Expr, Expr, T> use) {
        Block beta = lanes.steps().hold(x.times(lanes.tables().units()));
        return intercepts == 0
                ? use.apply(beta, ZERO)
                : use.apply(
                        beta.gather(Expr.rowNumber(columns)),
                        ofUnknowns.sums(
                                lanes.steps(),
                                beta.times(isIntercept()
                                        .choose(Expr.of(-1), lanes.tables().centres()))));
    }

    Expr isIntercept() {
        return Expr.rowNumber(columns + intercepts).plus(1 - columns);
    }

    @Override
    public Point lift(Lanes lanes, Expr x) {
        return new Point(
                x,
                lanes.steps()
                        .hold(withCoefficients(
                                lanes, x, (beta, shift) -> rows.resident().image(lanes.steps(), beta, shift))));
    }

    Rows.Sums pass(Lanes lanes, Rows over, Expr x) {
        return withCoefficients(
                lanes, x, (beta, shift) -> over.pass(lanes.steps(), family, beta, shift, lanes.lane(), true));
    }

    /** With an intercept the dual point must sum to zero, so the slopes are mixed with those of a constant prediction. */
    @Override
    public Value at(Lanes lanes, Expr x) {
        Steps steps = lanes.steps();
        Rows.Sums sums = pass(lanes, rows, x);
        Point point = new Point(x, steps.hold(requireNonNullElse(sums.image(), x)));
        if (sums.predictors() != null && family.sharesOutputs()) {
            lanes.predictors().put(point.image(), sums.predictors());
        }
        Family own = family.inLanes(steps, lanes.lane().target());
        Family.Means means = new Family.Means(
                sums.loss().times(lanes.share()),
                intercepts > 0 ? sums.slope().times(lanes.share()) : ZERO,
                sums.forGap().stream().map(sum -> sum.times(lanes.share())).toList());
        Block gradient = steps.hold(inUnknowns(lanes, sums.gradient(), sums.slope()));
        Expr each = intercepts > 0 ? own.mixture(means) : ZERO;
        Expr t = each.rows() == 0 || family.sharesOutputs()
                ? steps.scalar(Outputs.largest(steps, each))
                : steps.hold(each);
        Expr dual = intercepts > 0
                ? isIntercept()
                        .choose(
                                ZERO,
                                gradient.extrapolate(
                                        lanes.nullGradient().get(),
                                        ofUnknowns.spread(steps, t).negated()))
                : gradient;
        return new Value(
                point,
                Outputs.total(steps, means.loss()),
                sums.heldOut(),
                gradient,
                dual,
                s -> Outputs.total(steps, own.gap(means, s, t)));
    }

    /** Shares take several passes to find, so those of an image that cannot change are kept. */
    private Expr predictors(Lanes lanes, Point at) {
        Function<Expr, Expr> find =
                image -> loss(lanes).normalized(rows.resident().predictors(lanes.steps(), image));
        return at.image() instanceof Block block && block.kind() == Block.Kind.STATE
                ? find.apply(block)
                : lanes.predictors().computeIfAbsent(at.image(), find);
    }

    private Loss loss(Lanes lanes) {
        return rows.resident().loss(lanes.steps(), family, lanes.lane());
    }

    @Override
    public Expr gradient(Lanes lanes, Point at, Expr width) {
        return back(lanes, loss(lanes).slopes(predictors(lanes, at), width));
    }

    @Override
    public Expr divergence(Lanes lanes, Point to, Point from) {
        return loss(lanes)
                .divergence(predictors(lanes, to), predictors(lanes, from))
                .times(lanes.share());
    }

    @Override
    public Expr exactDivergence(Lanes lanes, Point to, Point from) {
        Loss.Value before = loss(lanes).at(predictors(lanes, from));
        return Outputs.total(
                        lanes.steps(),
                        loss(lanes).at(predictors(lanes, to)).loss().minus(before.loss()))
                .minus(lanes.steps().sum(before.slopes().times(to.image().minus(from.image()))))
                .times(lanes.share());
    }

    @Override
    public Expr gradientScale(Steps steps, Expr atNull, Expr x) {
        return atNull;
    }

    @Override
    public Expr rowCurvatures(Lanes lanes, Expr x) {
        return rows.resident()
                .curvatures(lanes.steps(), family, lanes.lane(), lift(lanes, x).image());
    }

    @Override
    public UnaryOperator<Expr> bending(Lanes lanes, Expr ofRows) {
        Block curvatures = lanes.steps().hold(ofRows);
        return v -> back(lanes, loss(lanes).bend(curvatures, lift(lanes, v).image()));
    }

    @Override
    public Curvature curvature(Device device, RegressionProblems problems, int problem, double[] point, boolean rough) {
        Response response = problems.response(problem);
        Rows curved = curved(problems, problem, point, rough);
        return family.coupling()
                .<Curvature>map(coupling -> new CoupledCurvature(
                        coupling, new RowCurvature(this, curved, new double[0][]), response.fold(), rough))
                .or(() -> ManyClassCurvature.ifCheaper(this, curved, response))
                .orElseGet(() -> RowCurvature.of(device, problems, problem, this, curved));
    }

    @Override
    public Rows curved(RegressionProblems problems, int problem, double[] point, boolean rough) {
        Response response = problems.response(problem);
        double[] beta = Vectors.times(point, problems.coordinates().units()[response.fold()]);
        double[] centres = problems.coordinates().centres()[response.fold()];
        double[] shifts = new double[outputs()];
        for (int j = 0; j < beta.length; j++) {
            shifts[j % shifts.length] += beta[j] == 0 ? 0 : j < columns ? beta[j] * centres[j] : -beta[j];
        }
        return rows.curved(
                family,
                new Rows.Place(Arrays.copyOf(beta, columns), shifts, response.target(), response.fold()),
                rough);
    }

    @Override
    public double separatingLoss() {
        return family.separatingLoss() == 0 ? 0 : family.separatingLoss() * rows.leastWeight();
    }

    @Override
    public double smoothingGap() {
        return family.smoothingGap() * outputs();
    }

    Expr target(Lanes lanes) {
        return rows.resident().target(lanes.steps(), lanes.lane());
    }

    Expr training(Lanes lanes) {
        return rows.resident().training(lanes.steps(), lanes.lane());
    }

    /** The mean of some weighted rows against each unknown's column. */
    Expr back(Lanes lanes, Expr weighted) {
        Block held = lanes.steps().hold(weighted);
        Expr totals = rows.resident().outputs().sums(lanes.steps(), held);
        return inUnknowns(lanes, rows.resident().matrix().transposedTimes(lanes.steps(), held), totals);
    }

    Expr inUnknowns(Lanes lanes, Expr product, Expr totals) {
        if (intercepts == 0) {
            return product.times(lanes.tables().units()).times(lanes.share());
        }
        Block held = lanes.steps().hold(product);
        Expr total = ofUnknowns.spread(lanes.steps(), totals);
        return lanes.gradient(
                isIntercept()
                        .choose(
                                total,
                                held.gather(Expr.rowNumber(columns + intercepts).min(Expr.of(columns - 1)))),
                total);
    }
}
