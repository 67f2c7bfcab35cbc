package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.List;

/** A family whose passes also sum its curvature and its constant, in place of what a gap needs. */
public record NullTerms(Family family) implements Family {
    @Override
    public Family inLanes(Steps steps, Expr target) {
        return new NullTerms(family.inLanes(steps, target));
    }

    @Override
    public Terms at(Expr predictor, Expr target) {
        Terms terms = family.at(predictor, target);
        return new Terms(
                terms.loss(),
                terms.slope(),
                terms.heldOut(),
                List.of(curvature(predictor, target), family.constant(target).plus(predictor.times(0))));
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        return family.curvature(predictor, target);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return family.curvatureBetween(one, other, target);
    }

    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        return family.gap(means, s, t);
    }

    @Override
    public Expr mixture(Means means) {
        return family.mixture(means);
    }

    @Override
    public double link(double mean) {
        return family.link(mean);
    }
}
