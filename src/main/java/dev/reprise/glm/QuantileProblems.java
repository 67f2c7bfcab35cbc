package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Outputs;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Point;
import java.util.function.Function;

/**
 * Quantile regressions for the primal-dual method. A row's image is its predictor times the root of its share of the weight,
 * so that the matrix has the norm of the columns' correlations, and its dual value lies in a box of that size.
 *
 * @param binder records the regressions' own formulas
 */
public record QuantileProblems(
        RegressionProblems regressions, double[] quantiles, Function<Steps, RegressionOracle> binder)
        implements Composite {
    private static final Expr ZERO = Expr.of(0);

    public QuantileProblems(RegressionProblems regressions, double[] quantiles) {
        this(regressions, quantiles, regressions::bind);
    }

    @Override
    public int count() {
        return regressions.count();
    }

    @Override
    public int dimension() {
        return regressions.dimension();
    }

    @Override
    public double dualRadius() {
        return 1;
    }

    /** Repairing the dual point takes three steps' time. */
    @Override
    public int stepsPerRound() {
        return 16;
    }

    @Override
    public double smoothingGap(int problem) {
        return 0.5;
    }

    @Override
    public CompositeOracle bind(Steps steps) {
        RegressionOracle oracle = binder.apply(steps);
        CurvedLoss loss = (CurvedLoss) regressions.loss();
        SmoothPart.Lanes lanes = oracle.lanes();
        Field unit = steps.input();
        Expr roots = loss.training(lanes).times(lanes.share().times(unit)).sqrt();
        Operator matrix = new Operator.Recorded(
                loss.imageRows(0),
                dimension(),
                (own, x) -> loss.lift(lanes, x).image().times(roots),
                (own, y) -> loss.back(lanes, y.times(roots)).over(lanes.share()));
        return new InLanes(steps, matrix, oracle, unit, roots);
    }

    private final class InLanes extends CompositeOracle {
        private final RegressionOracle oracle;
        private final Outputs outputs;
        private final Field unit;
        private final Field quantile = steps.input();
        private final Expr roots;
        private final Expr aims;
        private final Expr lowest;
        private final Expr highest;

        InLanes(Steps steps, Operator matrix, RegressionOracle oracle, Field unit, Expr roots) {
            super(steps, matrix);
            this.oracle = oracle;
            this.unit = unit;
            this.roots = roots;
            CurvedLoss loss = (CurvedLoss) regressions.loss();
            DeviceRows rows = loss.rows().resident();
            outputs = rows.outputs();
            aims = loss.target(oracle.lanes())
                    .minus(rows.predictors(steps, ZERO))
                    .times(roots);
            lowest = roots.times(quantile.negated().over(unit));
            highest = roots.times(quantile.complement().over(unit));
        }

        @Override
        public void assign(int lane, int problem) {
            oracle.assign(lane, problem);
            unit.set(lane, regressions.response(problem).unit());
            quantile.set(lane, quantiles[regressions.response(problem).target()]);
        }

        @Override
        protected Expr outer(Expr image) {
            return steps.sum(image.minus(aims).times(slope(image, ZERO)));
        }

        @Override
        public Expr slope(Expr image, Expr width) {
            return image.minus(aims).choose(highest, lowest);
        }

        @Override
        public Expr dualProx(Expr v, Expr step) {
            return v.minus(step.times(aims)).clamp(lowest, highest);
        }

        @Override
        public Expr prox(Expr v, Expr step) {
            return oracle.prox(v, step);
        }

        @Override
        public Evaluation measure(Point at) {
            return new Evaluation(
                    at,
                    outer(at.image()).plus(steps.sum(oracle.penalty().value(at.x()))),
                    Expr.of(Double.POSITIVE_INFINITY),
                    ZERO,
                    ZERO);
        }

        /**
         * Rows inside their boxes have residuals near 0, so moving them costs the bound next to nothing. One step on those alone
         * takes off most of what the constraints are broken by, which scaling the whole point would pay for in full.
         */
        @Override
        public void repair(Point dual) {
            Block excess = steps.hold(
                    oracle.penalty().prox(dual.x().negated(), Expr.of(1)).negated());
            Expr pushed = lift(excess).image();
            Block direction = steps.hold(
                    dual.image().minus(lowest).min(highest.minus(dual.image())).choose(pushed, ZERO));
            Field length = steps.scalar(steps.sum(excess.squared()).over(steps.sum(direction.times(pushed))));
            Block repaired =
                    steps.hold(dual.image().minus(direction.times(length)).clamp(lowest, highest));
            Expr either = dualValue(repaired, back(repaired));
            prove(steps.scalar(either.max(dualValue(dual.image(), dual.x()))));
        }

        /** With an intercept the point must sum to zero, so it is mixed with a corner of the box, which centred columns do not see. */
        @Override
        protected Expr dualValue(Expr y, Expr back) {
            CurvedLoss loss = (CurvedLoss) regressions.loss();
            Expr mixed = y;
            Expr descent = back.negated();
            if (loss.intercepts() > 0) {
                Expr bias = outputs.sums(steps, y.times(roots));
                Expr t = bias.abs()
                        .over(bias.abs()
                                .plus(bias.choose(quantile, quantile.complement())
                                        .over(unit)));
                mixed = y.extrapolate(
                        outputs.spread(steps, bias).choose(lowest, highest),
                        outputs.spread(steps, t).negated());
                descent = loss.isIntercept()
                        .choose(
                                ZERO,
                                descent.times(loss.ofUnknowns().spread(steps, t).complement()));
            }
            Penalty.Dual dual = oracle.penalty()
                    .dual(
                            Expr.rowNumber(dimension()).times(0),
                            descent,
                            oracle.nullObjective().times(2).sqrt());
            Expr value = steps.sum(mixed.times(aims))
                    .times(dual.shrink())
                    .plus(dual.gap())
                    .negated();
            return steps.norm(dual.freeGradient()).choose(ZERO, value);
        }
    }
}
