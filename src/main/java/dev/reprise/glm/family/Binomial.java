package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import java.util.List;

/** The log loss, for labels 0 and 1. */
public record Binomial() implements Family {
    /** Cross-validation keeps probabilities 1e-5 away from 0 and 1, as glmnet does. */
    static final double LEAST_PROBABILITY = 1e-5;

    /** A row further on the wrong side has a slope and next to no curvature, which would send a Newton step to infinity. */
    private static final double FAR_WRONG = 14;

    /** −1 for the label 1, and 1 for the label 0. */
    private static Expr sign(Expr target) {
        return target.times(2).complement();
    }

    @Override
    public Terms at(Expr predictor, Expr target) {
        Expr wrong = predictor.times(sign(target));
        Expr odds = wrong.abs().negated().exp();
        Expr loss = odds.log1p().plus(wrong.max(Expr.of(0)));
        return new Terms(
                loss,
                wrong.choose(Expr.of(1), odds).over(odds.plus(1)).times(sign(target)),
                loss.clamp(Expr.of(-Math.log1p(-LEAST_PROBABILITY)), Expr.of(-Math.log(LEAST_PROBABILITY)))
                        .times(2),
                List.of(wrong.choose(Expr.of(1).over(odds.max(Expr.of(1e-200))), odds), wrong.abs(), target));
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        // So that it shares its exponential with the loss.
        Expr wrong = predictor.times(sign(target));
        Expr odds = wrong.plus(-FAR_WRONG)
                .choose(
                        Expr.of(StrictMath.exp(-FAR_WRONG)),
                        wrong.abs().negated().exp());
        return odds.over(odds.plus(1).squared());
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return variance(Expr.of(0).clamp(one.min(other), one.max(other)));
    }

    /** p(1 − p). */
    private static Expr variance(Expr margin) {
        Expr odds = margin.abs().negated().exp();
        return odds.over(odds.plus(1).squared());
    }

    @Override
    public double largestCurvature() {
        return 0.25;
    }

    /** The Kullback-Leibler term is bounded by convexity and by χ², which spares a second pass over the rows. */
    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        Expr chiSquared = means.forGap().get(0);
        Expr meanMargin = means.forGap().get(1);
        Expr rest = s.complement().over(s.times(t).complement());
        return rest.times(means.loss().min(rest.times(chiSquared)))
                .plus(t.times(means.loss().plus(meanMargin)));
    }

    /** The share comes from the slopes of predicting all 0, or all 1. */
    @Override
    public Expr mixture(Means means) {
        Expr positives = means.forGap().get(2);
        return means.bias().abs().over(means.bias().abs().plus(means.bias().choose(positives, positives.complement())));
    }

    @Override
    public Expr mean(Expr predictor) {
        return Expr.of(1).over(predictor.negated().min(Expr.of(700)).exp().plus(1));
    }

    @Override
    public boolean classifies() {
        return true;
    }

    @Override
    public NullModel nullModel(double mean, double variance, boolean intercept) {
        double share = intercept ? mean : 0.5;
        return new NullModel(share, -share * StrictMath.log(share) - (1 - share) * StrictMath.log1p(-share));
    }

    @Override
    public double link(double mean) {
        return StrictMath.log(mean / (1 - mean));
    }

    @Override
    public String constantTarget(double value) {
        return "has only one class";
    }

    /** A row on the wrong side would cost ln 2. */
    @Override
    public double separatingLoss() {
        return Math.log(2) / 2;
    }

    @Override
    public double smoothingGap() {
        return Math.log(2);
    }

    /** Freund and Lu's extra smoothing, (1 + μ)·loss(margin/(1 + μ)). */
    @Override
    public Expr smoothedSlope(Expr predictor, Expr target, Expr width) {
        return at(predictor.times(Expr.of(1).over(width.plus(1))), target).slope();
    }
}
