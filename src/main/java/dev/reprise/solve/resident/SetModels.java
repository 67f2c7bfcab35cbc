package dev.reprise.solve.resident;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;
import dev.reprise.problem.Quadratics;
import java.util.function.UnaryOperator;

/**
 * Each seat's quadratic model on its working set, about its checked point. Products are taken of the distance from that point, and
 * the objective is a change from it, so their rounding shrinks with the step.
 *
 * @param levels each model's objective at that point: a bound on how far it can fall
 * @param steepness each model's Lipschitz constant
 */
record SetModels(Seats seats, LaneSets sets, double[] stiffness, double[] levels, double[] steepness)
        implements Problems {
    SetModels(Seats seats, LaneSets sets) {
        this(seats, sets, new double[seats.count()], new double[seats.count()], new double[seats.count()]);
    }

    @Override
    public int count() {
        return seats.count();
    }

    @Override
    public int dimension() {
        return sets.plan.size();
    }

    @Override
    public double steepness(int seat) {
        return steepness[seat];
    }

    @Override
    public Oracle bind(Steps steps) {
        return new InLanes(steps);
    }

    /** A point's image is the model's gradient there. */
    private final class InLanes implements Oracle {
        private final Steps steps;
        private final RegressionOracle whole;
        private final Field ownStiffness;
        private final Field level;
        private final Block anchor;
        private final Block slope;
        private final Penalty.Formulas penalty;
        private final UnaryOperator<Expr> hessian;

        InLanes(Steps steps) {
            this.steps = steps;
            whole = seats.bind(steps);
            ownStiffness = steps.input();
            level = steps.input();
            Field seat = whole.lanes().problem();
            Block chosen = steps.hold(steps.table(sets.columns).pick(seat));
            anchor = steps.hold(
                    LaneSets.inSet(chosen, places -> steps.table(seats.points).lookUp(places, seat)));
            slope = steps.hold(LaneSets.inSet(
                    chosen, places -> steps.table(seats.gradients).lookUp(places, seat)));
            penalty = whole.penalty(seats.scales.at(steps, whole.lanes().lane().fold(), chosen, steps::hold));
            hessian = sets.hessian(
                    whole.lanes(), chosen, steps.table(seats.points).pick(seat));
        }

        @Override
        public void assign(int lane, int seat) {
            whole.assign(lane, seat);
            ownStiffness.set(lane, stiffness[seat]);
            level.set(lane, levels[seat]);
        }

        @Override
        public int imageRows() {
            return dimension();
        }

        @Override
        public Point lift(Expr x) {
            return new Point(
                    x,
                    steps.hold(
                            hessian.apply(x.minus(anchor)).times(ownStiffness).plus(slope)));
        }

        @Override
        public Evaluation evaluate(Expr x) {
            Point point = lift(x);
            Expr change = Quadratics.change(point, new Point(anchor, slope)).plus(penalty.change(x, anchor));
            Expr root = whole.nullObjective().times(2).sqrt();
            Penalty.Dual dual = penalty.dual(x, point.image().negated(), root);
            Expr gap = dual.gap()
                    .over(whole.nullObjective())
                    .plus(dual.shrink().complement().squared());
            return new Evaluation(
                    point,
                    steps.sum(change).plus(level),
                    gap.max(steps.norm(dual.freeGradient()).over(root)),
                    Expr.of(0),
                    Expr.of(0));
        }

        @Override
        public Expr gradient(Point at) {
            return at.image();
        }

        @Override
        public Expr prox(Expr v, Expr step) {
            return penalty.prox(v, step);
        }

        @Override
        public Expr divergence(Point to, Point from) {
            return Quadratics.divergence(steps, to, from);
        }
    }
}
