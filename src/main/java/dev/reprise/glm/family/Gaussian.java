package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import java.util.List;

/** Half the squared error. */
public record Gaussian() implements Family {
    @Override
    public Terms at(Expr predictor, Expr target) {
        Expr residual = predictor.minus(target);
        return new Terms(residual.squared().times(0.5), residual, residual.squared(), List.of());
    }

    @Override
    public boolean quadratic() {
        return true;
    }

    @Override
    public Expr curvature(Expr predictor, Expr target) {
        return Expr.of(1);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return Expr.of(1);
    }

    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        Expr ofBias = means.bias().squared().times(0.5);
        return s.complement().squared().times(means.loss().minus(ofBias)).plus(ofBias);
    }

    /** The bias is simply taken off the slopes, which centred columns do not see. */
    @Override
    public Expr mixture(Means means) {
        return Expr.of(0);
    }

    @Override
    public NullModel nullModel(double mean, double variance, boolean intercept) {
        return new NullModel(intercept ? mean : 0, (variance + (intercept ? 0 : mean * mean)) / 2);
    }

    @Override
    public String errorName() {
        return "";
    }

    @Override
    public double link(double mean) {
        return mean;
    }
}
