package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import org.jspecify.annotations.Nullable;

/** y·exp(−η) + η, for costs. But for a constant, that is the divergence of 1 from y/μ. */
public record Gamma() implements Family {
    private static final Expr ONE = Expr.of(1);

    /** log(y/μ). */
    private static Expr excess(Expr predictor, Expr target) {
        return target.log().minus(predictor);
    }

    @Override
    public Terms at(Expr predictor, Expr target) {
        Expr excess = excess(predictor, target);
        Expr loss = Divergence.of(ONE, excess);
        return new Terms(loss, Divergence.mean(excess).complement(), loss.times(2), Divergence.forGap(ONE, excess));
    }

    @Override
    public Expr constant(Expr target) {
        return target.log().plus(1);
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
        return Divergence.curvature(ONE, excess(predictor, target));
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return Divergence.mean(excess(one.min(other), target));
    }

    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        return Divergence.gap(means, s, t);
    }

    /** Every y/μ shrinks by this share. */
    @Override
    public Expr mixture(Means means) {
        return means.bias().negated().over(means.forGap().get(1));
    }

    @Override
    public boolean hasDispersion() {
        return true;
    }

    @Override
    public double limitingPredictor() {
        return 1500;
    }

    @Override
    public @Nullable String refusal(double target) {
        return target > 0 ? null : "a cost must be above 0";
    }
}
