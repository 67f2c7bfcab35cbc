package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import org.jspecify.annotations.Nullable;

/** exp(η) − yη, for counts. */
public record Poisson() implements Family {
    @Override
    public Terms at(Expr predictor, Expr target) {
        Expr loss = Divergence.of(target, predictor);
        return new Terms(loss, mean(predictor).minus(target), loss.times(2), Divergence.forGap(target, predictor));
    }

    @Override
    public Expr constant(Expr target) {
        return target.times(target.log().complement());
    }

    @Override
    public Expr mean(Expr predictor) {
        return Divergence.mean(predictor);
    }

    @Override
    public double link(double mean) {
        return StrictMath.log(mean);
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        return Divergence.curvature(target, predictor);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return mean(one.max(other));
    }

    @Override
    public double unit(NullModel model) {
        return model.mean();
    }

    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        return Divergence.gap(means, s, t);
    }

    /** Every mean shrinks by this share. */
    @Override
    public Expr mixture(Means means) {
        return means.bias().over(means.forGap().get(1));
    }

    @Override
    public @Nullable String refusal(double target) {
        return target >= 0 ? null : "a count cannot be negative";
    }

    @Override
    public @Nullable String constantTarget(double value) {
        return value == 0 ? "is 0" : null;
    }

    @Override
    public boolean mayRunAway() {
        return true;
    }

    @Override
    public double stratum(double target) {
        return target > 0 ? 1 : Double.NaN;
    }
}
