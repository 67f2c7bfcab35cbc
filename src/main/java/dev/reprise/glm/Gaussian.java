package dev.reprise.glm;

import dev.reprise.device.Expr;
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
    public double largestCurvature() {
        return 1;
    }

    @Override
    public Expr gap(Expr loss, List<Expr> forGap, Expr s, Expr t) {
        return s.complement().squared().times(loss);
    }

    /** Centring leaves no bias. */
    @Override
    public Expr mixture(Expr bias, Expr mean) {
        return Expr.of(0);
    }

    @Override
    public NullModel nullModel(double mean, double variance, boolean intercept) {
        return new NullModel(intercept ? mean : 0, (variance + (intercept ? 0 : mean * mean)) / 2);
    }

    @Override
    public double link(double mean) {
        return mean;
    }
}
