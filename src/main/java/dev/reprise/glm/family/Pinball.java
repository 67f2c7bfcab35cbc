package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.glm.Family;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * max(τr, (τ − 1)r), with a τ for each target. At a width μ above 0 its corner is rounded by a logarithmic barrier on the
 * slope, which Newton's method can follow. That loss, less {@link #lift}, is never above the true one.
 */
public record Pinball(double[] quantiles, double[] widths) implements Family {
    public Pinball(double[] quantiles) {
        this(quantiles, new double[quantiles.length]);
    }

    /** What makes a target's rounded loss 0 at its least. */
    public double lift(int target) {
        return -widths[target] * StrictMath.log(4 * quantiles[target] * (1 - quantiles[target]));
    }

    /** Each target's value in its lanes. */
    static Expr ofTarget(Steps steps, double[] values, Expr target) {
        return steps.sum(steps.constants(Arrays.stream(values)
                        .mapToObj(value -> new double[] {value, 0})
                        .toArray(double[][]::new))
                .pick(target));
    }

    @Override
    public Family inLanes(Steps steps, Expr target) {
        return new InLanes(
                ofTarget(steps, quantiles, target),
                ofTarget(steps, widths, target),
                ofTarget(steps, Vectors.of(widths.length, this::lift), target));
    }

    private InLanes first() {
        return new InLanes(Expr.of(quantiles[0]), Expr.of(widths[0]), Expr.of(lift(0)));
    }

    @Override
    public Terms at(Expr predictor, Expr target) {
        return first().at(predictor, target);
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        return first().curvature(predictor, target);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return first().curvatureBetween(one, other, target);
    }

    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        return first().gap(means, s, t);
    }

    @Override
    public Expr mixture(Means means) {
        return first().mixture(means);
    }

    @Override
    public double link(double mean) {
        return mean;
    }

    @Override
    public double unit(NullModel model) {
        return 1 / model.loss();
    }

    @Override
    public double typicalLoss(double size) {
        return size == 0 ? 1e-50 : Math.abs(size);
    }

    @Override
    public double typicalPredictor(double size) {
        return size == 0 ? 1 : size;
    }

    @Override
    public Optional<Pinball> piecewiseLinear() {
        return Optional.of(this);
    }

    @Override
    public String errorName() {
        return "pinball";
    }

    @Override
    public double limitingPredictor() {
        return 1e100;
    }

    private record InLanes(Expr quantile, Expr width, Expr lift) implements Family {
        private Expr height(Expr residual) {
            return residual.squared().plus(width.squared().times(4)).sqrt();
        }

        /** With u = r/2(2μ + h), the loss is (u + τ − ½)·r + μ·log(1 − 4u²). */
        @Override
        public Terms at(Expr predictor, Expr target) {
            Expr r = target.minus(predictor);
            Expr sum = height(r).plus(width.times(2));
            Expr dual = r.over(sum.times(2)).plus(quantile.plus(-0.5));
            Expr barrier =
                    width.times(r.squared().over(sum).over(width.times(4)).log1p());
            return new Terms(
                    dual.times(r).minus(barrier).plus(lift),
                    dual.negated(),
                    r.times(quantile).max(r.times(quantile.plus(-1))),
                    List.of(r.abs().plus(width.times(2)), r.times(0).plus(1)));
        }

        @Override
        public Expr curvature(Expr predictor, Expr target) {
            Expr height = height(target.minus(predictor));
            return width.over(height).over(height.plus(width.times(2)));
        }

        @Override
        public Expr curvatureBetween(Expr one, Expr other, Expr target) {
            return curvature(target.clamp(one.min(other), one.max(other)), target);
        }

        @Override
        public Expr gap(Means means, Expr s, Expr t) {
            return s.complement()
                    .times(means.loss())
                    .plus(t.times(means.loss().plus(means.forGap().get(0))));
        }

        /** The share comes from a constant slope halfway to the end of its range. */
        @Override
        public Expr mixture(Means means) {
            Expr bias = means.bias();
            return bias.abs()
                    .over(bias.abs()
                            .plus(means.forGap()
                                    .get(1)
                                    .times(bias.choose(quantile, quantile.complement()))
                                    .times(0.5)));
        }

        @Override
        public double link(double mean) {
            return mean;
        }
    }
}
