package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.problem.Point;
import dev.reprise.problem.Quadratics;
import java.util.List;
import java.util.function.UnaryOperator;

/** A loss whose gradient is affine, and serves as a point's image. */
public sealed interface QuadraticLoss extends SmoothPart {
    @Override
    default int imageRows(int dimension) {
        return dimension;
    }

    @Override
    default Expr gradient(Lanes lanes, Point at, Expr width) {
        return at.image();
    }

    @Override
    default Expr divergence(Lanes lanes, Point to, Point from) {
        return Quadratics.divergence(lanes.steps(), to, from);
    }

    @Override
    default Expr change(Point to, Point from) {
        return Quadratics.change(to, from);
    }

    /** Rounding in the gradient grows with the point. */
    @Override
    default Expr gradientScale(Steps steps, Expr atNull, Expr x) {
        return atNull.plus(steps.norm(x));
    }

    private static Value value(Family family, Expr x, Expr gradient, Expr loss, Expr heldOut) {
        return new Value(
                new Point(x, gradient),
                loss,
                heldOut,
                gradient,
                gradient,
                s -> family.gap(new Family.Means(loss, Expr.of(0), List.of()), s, Expr.of(0)));
    }

    /** A quadratic family's mean loss, on centred columns and targets. It is its own Hessian. */
    record OfRows(Family family, Rows rows) implements QuadraticLoss, RowLoss, Curvature {
        private Rows.Sums pass(Lanes lanes, Expr x, boolean withTarget) {
            Block beta = lanes.steps().hold(x.times(lanes.tables().units()));
            return rows.pass(lanes.steps(), family, beta, lanes.shift(beta), lanes.lane(), withTarget);
        }

        @Override
        public Value at(Lanes lanes, Expr x) {
            Rows.Sums sums = pass(lanes, x, true);
            return value(
                    family,
                    x,
                    lanes.steps().hold(lanes.gradient(sums.gradient(), sums.slope())),
                    sums.loss().times(lanes.share()),
                    sums.heldOut());
        }

        @Override
        public Expr slopes(Lanes lanes, Expr x) {
            Block beta = lanes.steps().hold(x.times(lanes.tables().units()));
            DeviceRows own = rows.resident();
            return own.loss(lanes.steps(), family, lanes.lane())
                    .slopes(own.image(lanes.steps(), beta, lanes.shift(beta)), Expr.of(0));
        }

        @Override
        public Expr rowCurvatures(Lanes lanes, Expr x) {
            return rows.resident().training(lanes.steps(), lanes.lane());
        }

        @Override
        public double centre(Response response) {
            return response.intercepts()[0];
        }

        @Override
        public RowLoss select(Device device, int[] columns) {
            return new OfRows(family, rows.select(columns));
        }

        @Override
        public RowLoss with(Family other) {
            return new OfRows(other, rows);
        }

        @Override
        public UnaryOperator<Expr> bending(Lanes lanes, Expr curvatures) {
            return v -> times(lanes, v);
        }

        @Override
        public void close() {
            rows.close();
        }

        @Override
        public Curvature curvature(
                Device device, RegressionProblems problems, int problem, double[] point, boolean rough) {
            return this;
        }

        @Override
        public double[][] gram(Rows.GramRequest request, double[] units, double weight) {
            return rows.grams(List.of(request)).get(0);
        }

        @Override
        public Expr times(Lanes lanes, Expr v) {
            Rows.Sums sums = pass(lanes, v, false);
            return lanes.gradient(sums.gradient(), sums.slope());
        }

        @Override
        public double mass() {
            return 1;
        }

        @Override
        public boolean holdsAnywhere() {
            return true;
        }
    }

    /** atZero − c·x + x·Gx/2, with a c for each problem. */
    record OfGram(Operator gram, double[][] linear, double atZero) implements QuadraticLoss {
        @Override
        public Value at(Lanes lanes, Expr x) {
            Steps steps = lanes.steps();
            Expr c = steps.constants(linear).pick(lanes.problem());
            Expr gradient = gram.times(steps, x).minus(c);
            return value(
                    new Gaussian(),
                    x,
                    gradient,
                    steps.sum(x.times(gradient.minus(c)))
                            .times(0.5)
                            .plus(atZero)
                            .max(Expr.of(0)),
                    Expr.of(0));
        }
    }
}
