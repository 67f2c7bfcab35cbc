package dev.reprise.glm.family;

import dev.reprise.device.Expr;
import dev.reprise.glm.Family;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A/a + B/b, for A = exp(aη) and B = y·exp(−bη), where a = 2 − power and b = power − 1. It suits sums of claims, of which many are 0. */
public record Tweedie(double power) implements Family {
    /** No step goes past this predictor. There the slope is said to be −y, which dual points are mixed with. */
    private static final double BEYOND = 1000;

    private Expr rising(Expr predictor) {
        return Divergence.mean(predictor.times(2 - power));
    }

    private Expr falling(Expr predictor, Expr target) {
        return Divergence.mean(predictor.times(1 - power)).times(target);
    }

    /** Less its least value, it is two divergences, which do not cancel. */
    @Override
    public Terms at(Expr predictor, Expr target) {
        double a = 2 - power;
        double b = power - 1;
        Expr root = root(target);
        Expr loss = Divergence.of(root, predictor.times(a))
                .times(1 / a)
                .plus(Divergence.of(
                                Expr.of(1),
                                target.choose(target.log().minus(predictor).times(b), Expr.of(0)))
                        .times(root)
                        .times(1 / b));
        Expr rising = rising(predictor);
        Expr falling = falling(predictor, target);
        Expr least = Expr.of(1e-200);
        return new Terms(
                loss,
                predictor.plus(-BEYOND).choose(target.negated(), rising.minus(falling)),
                loss.times(2),
                List.of(
                        rising.times(1 / a).plus(falling.times(1 / b)),
                        target.squared()
                                .over(rising.times(a).max(least))
                                .plus(target.squared().over(falling.times(b).max(least))),
                        target));
    }

    private Expr root(Expr target) {
        return target.choose(target.log().times(2 - power).exp(), Expr.of(0));
    }

    @Override
    public Expr constant(Expr target) {
        return root(target).times(1 / ((2 - power) * (power - 1)));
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
        return curvatureBetween(predictor, predictor, target);
    }

    @Override
    public Expr curvatureBetween(Expr one, Expr other, Expr target) {
        return rising(one.max(other))
                .times(2 - power)
                .plus(falling(one.min(other), target).times(power - 1));
    }

    @Override
    public double unit(NullModel model) {
        return StrictMath.pow(model.mean(), 2 - power);
    }

    /** The dual point is αA − βB with α and β at least 0, whose gap is at most (α − 1)²A/a + (β − 1)²B/b. It is also convex in s. */
    @Override
    public Expr gap(Means means, Expr s, Expr t) {
        UnaryOperator<Expr> squares = share -> share.times(t.complement())
                .complement()
                .squared()
                .times(means.forGap().get(0))
                .plus(t.squared().times(means.forGap().get(1)))
                .times(2);
        return t.complement()
                .choose(
                        squares.apply(s).min(s.complement().times(means.loss()).plus(squares.apply(Expr.of(1)))),
                        Expr.of(1e30));
    }

    @Override
    public Expr mixture(Means means) {
        Expr total = means.bias().plus(means.forGap().get(2));
        return total.choose(means.bias().over(total), Expr.of(1));
    }

    @Override
    public double limitingPredictor() {
        return 1.5 * BEYOND;
    }

    @Override
    public boolean hasDispersion() {
        return true;
    }

    @Override
    public @Nullable String refusal(double target) {
        return target >= 0 ? null : "a sum of claims cannot be negative";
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
