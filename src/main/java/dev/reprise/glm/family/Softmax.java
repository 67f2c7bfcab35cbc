package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import dev.reprise.glm.Loss;
import dev.reprise.glm.SharedLoss;
import java.util.List;

/** −log of the true class's probability. Each class is an output, with a target of 0 or 1 and its log probability as its predictor. */
public record Softmax() implements Family {
    @Override
    public Terms at(Expr logChance, Expr target) {
        Expr chance = logChance.exp();
        Expr loss = logChance.negated().times(target);
        Expr slope = chance.minus(target);
        return new Terms(
                loss,
                slope,
                loss.clamp(
                                Expr.of(-Math.log1p(-Binomial.LEAST_PROBABILITY)),
                                Expr.of(-Math.log(Binomial.LEAST_PROBABILITY)))
                        .times(target.times(2)),
                List.of(slope.squared().over(chance.max(Expr.of(1e-200))), logChance.negated()));
    }

    @Override
    public Loss over(Loss.Observed rows) {
        return new SharedLoss(this, rows);
    }

    @Override
    public boolean sharesOutputs() {
        return true;
    }

    @Override
    public boolean classifies() {
        return true;
    }

    @Override
    public Expr mean(Expr logChance) {
        return logChance.exp();
    }

    @Override
    public double link(double mean) {
        return StrictMath.log(mean);
    }

    @Override
    public Expr curvature(Expr logChance, Expr target) {
        return Divergence.curvature(target, logChance);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return mean(one.max(other));
    }

    @Override
    public double largestCurvature() {
        return 0.5;
    }

    /** As for two classes. The means are summed over the classes. */
    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        Expr rest = s.complement().over(s.times(t).complement());
        return rest.times(means.loss().min(rest.times(means.forGap().get(0))))
                .plus(t.times(means.forGap().get(1)));
    }

    /** The share comes from a constant prediction. */
    @Override
    public Expr mixture(Means means) {
        return means.bias().over(means.bias().plus(means.forGap().get(2))).max(Expr.of(0));
    }

    @Override
    public NullModel nullModel(double mean, double variance, boolean intercept) {
        return new NullModel(mean, -mean * StrictMath.log(mean));
    }

    @Override
    public String constantTarget(double value) {
        return "has no row";
    }

    @Override
    public double separatingLoss() {
        return Math.log(2) / 2;
    }
}
