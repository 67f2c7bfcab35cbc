package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/** A loss whose gradient is affine, and serves as a point's image. */
public sealed interface QuadraticLoss extends Loss {
    @Override
    default int imageRows(int dimension) {
        return dimension;
    }

    @Override
    default Expr gradient(Context context, Point at, Expr width) {
        return at.image();
    }

    @Override
    default Expr divergence(Context context, Point to, Point from) {
        return Quadratics.divergence(context.steps(), to, from);
    }

    private static Value value(Expr x, Expr gradient, Expr loss, Expr heldOut) {
        return new Value(
                new Point(x, gradient),
                loss,
                heldOut,
                gradient,
                gradient,
                s -> s.complement().squared().times(loss));
    }

    /** Half the weighted mean of the squared residuals. */
    record OfRows(Rows rows) implements QuadraticLoss {
        /** The Hessian of a lane's own fold, times v. */
        public Expr hessianTimes(Context context, Expr v) {
            Block beta = context.steps()
                    .hold(v.times(context.choice(context.coordinates().units())));
            Rows.Sums sums = rows.squares(context.steps(), beta, context.shift(beta), context.lane(), false);
            return context.gradient(sums.gradient(), sums.total());
        }

        /** XᵀWX·x in the unknowns of fold 0. */
        public static Expr hessianTimes(Steps steps, Rows rows, Coordinates coordinates, Expr x) {
            Expr units = steps.column(coordinates.units()[0]);
            Expr centres = steps.column(coordinates.centres()[0]);
            Block beta = steps.hold(x.times(units));
            Rows.Sums sums = rows.squares(
                    steps,
                    beta,
                    steps.sum(beta.times(centres)),
                    new Rows.Lane(steps.input(), steps.input(), steps.input()),
                    false);
            return sums.gradient().minus(centres.times(sums.total())).times(units);
        }

        @Override
        public Value at(Context context, Expr x) {
            Block beta = context.steps()
                    .hold(x.times(context.choice(context.coordinates().units())));
            Rows.Sums sums = rows.squares(context.steps(), beta, context.shift(beta), context.lane(), true);
            return value(
                    x,
                    context.steps().hold(context.gradient(sums.gradient(), sums.total())),
                    sums.squares().times(context.share()).times(0.5),
                    sums.heldOut());
        }
    }

    /** atZero − c·x + x·Gx/2, with a c for each problem. */
    record OfGram(Operator gram, double[][] linear, double atZero) implements QuadraticLoss {
        @Override
        public Value at(Context context, Expr x) {
            Steps steps = context.steps();
            Expr c = steps.constants(linear).pick(context.problem());
            Expr gradient = gram.times(steps, x).minus(c);
            return value(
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
