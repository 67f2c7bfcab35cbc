package dev.reprise.glm;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Point;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;

/** The mean loss of a family whose curvature varies. A point's image is its predictors, and an intercept is the last unknown. */
record CurvedLoss(Family family, DeviceRows rows, boolean intercept) implements RowLoss {
    @Override
    public int imageRows(int dimension) {
        return rows.matrix().rows();
    }

    @Override
    public int intercepts() {
        return intercept ? 1 : 0;
    }

    @Override
    public RowLoss on(Rows other) {
        return new CurvedLoss(family, other.resident(), intercept);
    }

    /** Hands {@code use} the columns' coefficients, and what is taken from each row's product with them. */
    private <T> T withCoefficients(Lanes lanes, Expr x, BiFunction<Expr, Expr, T> use) {
        Block beta = lanes.steps().hold(x.times(lanes.tables().units()));
        Expr shift = lanes.shift(beta);
        return intercept
                ? use.apply(
                        beta.gather(Expr.rowNumber(rows.matrix().columns())),
                        shift.minus(lanes.steps().sum(isIntercept().choose(beta, Expr.of(0)))))
                : use.apply(beta, shift);
    }

    private Expr isIntercept() {
        return Expr.rowNumber(rows.matrix().columns() + 1)
                .plus(1 - rows.matrix().columns());
    }

    @Override
    public Point lift(Lanes lanes, Expr x) {
        return new Point(
                x,
                lanes.steps()
                        .hold(withCoefficients(
                                lanes,
                                x,
                                (beta, shift) ->
                                        rows.matrix().times(lanes.steps(), beta).minus(shift))));
    }

    /** With an intercept the dual point must sum to zero, so the slopes are mixed with those of a constant prediction. */
    @Override
    public Value at(Lanes lanes, Expr x) {
        Steps steps = lanes.steps();
        Rows.Sums sums =
                withCoefficients(lanes, x, (beta, shift) -> rows.pass(steps, family, beta, shift, lanes.lane(), true));
        Point point = new Point(x, steps.hold(requireNonNull(sums.predictors())));
        Expr loss = sums.loss().times(lanes.share());
        List<Expr> forGap =
                sums.forGap().stream().map(sum -> sum.times(lanes.share())).toList();
        Block gradient = steps.hold(inUnknowns(lanes, sums.gradient(), sums.slope()));
        Expr t = intercept ? steps.scalar(family.mixture(sums.slope().times(lanes.share()), lanes.mean())) : Expr.of(0);

        Expr dual = intercept
                ? isIntercept()
                        .choose(Expr.of(0), gradient.extrapolate(lanes.tables().nullGradient(), t.negated()))
                : gradient;
        return new Value(point, loss, sums.heldOut(), gradient, dual, s -> family.gap(loss, forGap, s, t));
    }

    @Override
    public Expr gradient(Lanes lanes, Point at, Expr width) {
        return back(lanes, weighted(lanes, family.smoothedSlope(at.image(), target(lanes), width)));
    }

    /** From above, by each row's largest curvature between its two predictors. */
    @Override
    public Expr divergence(Lanes lanes, Point to, Point from) {
        Expr curvatures = family.curvatureBetween(to.image(), from.image(), target(lanes))
                .times(rows.training(lanes.steps(), lanes.lane()));
        return lanes.steps()
                .sum(curvatures.times(to.image().minus(from.image()).squared()))
                .times(lanes.share())
                .times(0.5);
    }

    @Override
    public Expr exactDivergence(Lanes lanes, Point to, Point from) {
        Family.Terms before = family.at(from.image(), target(lanes));
        Expr rise = family.at(to.image(), target(lanes))
                .loss()
                .minus(before.loss())
                .minus(before.slope().times(to.image().minus(from.image())));
        return lanes.steps()
                .sum(rise.times(rows.training(lanes.steps(), lanes.lane())))
                .times(lanes.share());
    }

    @Override
    public Expr gradientScale(Steps steps, Expr atNull, Expr x) {
        return atNull;
    }

    @Override
    public Block rowCurvatures(Lanes lanes, Expr x) {
        return weighted(lanes, family.curvature(lift(lanes, x).image(), target(lanes)));
    }

    @Override
    public Curvature curvature(Device device, RegressionProblems problems, int problem, double[] point) {
        Steps steps = new Steps();
        RegressionOracle oracle = problems.bind(steps);
        Lanes lanes = oracle.lanes();
        Block x = steps.state(point.length);
        Block weights = rowCurvatures(lanes, x);
        Block border = steps.hold(back(lanes, weights));
        try (Batch batch = steps.open(device, 1)) {
            oracle.assign(0, problem);
            batch.write(x, 0, point);
            batch.run(1);
            return new RowCurvature(this, batch.read(weights, 0, 1)[0], batch.read(border, 0, 1)[0]);
        }
    }

    @Override
    public double separatingLoss() {
        double[] weights = rows.weights();
        return family.separatingLoss()
                * (weights == null
                        ? 1
                        : Arrays.stream(weights)
                                .filter(weight -> weight > 0)
                                .min()
                                .orElse(1));
    }

    @Override
    public double smoothingGap() {
        return family.smoothingGap();
    }

    private Expr target(Lanes lanes) {
        return rows.target(lanes.steps(), lanes.lane());
    }

    private Block weighted(Lanes lanes, Expr value) {
        return lanes.steps().hold(value.times(rows.training(lanes.steps(), lanes.lane())));
    }

    /** The mean of a block's rows against each unknown's column. */
    Expr back(Lanes lanes, Block weighted) {
        Field total = lanes.steps().sum(weighted);
        return inUnknowns(lanes, rows.matrix().transposedTimes(lanes.steps(), weighted), total);
    }

    private Expr inUnknowns(Lanes lanes, Expr product, Expr total) {
        Block held = lanes.steps().hold(product);
        int columns = rows.matrix().columns();
        return lanes.gradient(
                intercept
                        ? isIntercept()
                                .choose(
                                        total,
                                        held.gather(Expr.rowNumber(columns + 1).min(Expr.of(columns - 1))))
                        : held,
                total);
    }
}
