package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.Arrays;

/** The weighted mean log loss, for labels 0 and 1. A point's image is its margins. An intercept is the last unknown. */
public record LogisticLoss(DeviceRows rows, boolean intercept) implements Loss {
    /** Cross-validation keeps probabilities 1e-5 away from 0 and 1, as glmnet does. */
    private static final double LEAST_PROBABILITY = 1e-5;

    private static final double FAR_WRONG = 14;

    @Override
    public int imageRows(int dimension) {
        return rows.matrix().rows();
    }

    @Override
    public Point lift(Context context, Expr x) {
        Steps steps = context.steps();
        int columns = rows.matrix().columns();
        Block beta = steps.hold(x.times(context.choice(context.coordinates().units())));
        Expr shift = context.shift(beta);
        if (intercept) {
            shift = shift.minus(steps.sum(isIntercept().choose(beta, Expr.of(0))));
        }
        return new Point(
                x,
                steps.hold(rows.matrix()
                        .times(steps, intercept ? beta.gather(Expr.rowNumber(columns)) : beta)
                        .minus(shift)));
    }

    /** A summed loss below this proves that every row is on its right side: a wrong one would cost ln 2 of its weight. */
    public double separatingLoss() {
        double[] weights = rows.weights();
        return Math.log(2)
                / 2
                * (weights == null
                        ? 1
                        : Arrays.stream(weights)
                                .filter(weight -> weight > 0)
                                .min()
                                .orElse(1));
    }

    private Expr isIntercept() {
        return Expr.rowNumber(rows.matrix().columns() + 1)
                .plus(1 - rows.matrix().columns());
    }

    /**
     * The dual point mixes the residual with a share t of that of predicting all 0 or all 1, so that it sums to zero. The
     * gap's Kullback-Leibler term is bounded by convexity and by χ², which spares a second pass over the rows.
     */
    @Override
    public Value at(Context context, Expr x) {
        Steps steps = context.steps();
        Point point = lift(context, x);
        Expr weight = rows.training(steps, context.lane());
        Expr sign = sign(context);
        Expr wrong = point.image().times(sign);
        Expr size = wrong.abs();
        Expr odds = size.negated().exp();
        Expr each = odds.log1p().plus(wrong.max(Expr.of(0)));
        Expr loss = steps.sum(each.times(weight)).times(context.share());
        Expr chiSquared = steps.sum(wrong.choose(Expr.of(1).over(odds.max(Expr.of(1e-200))), odds)
                        .times(weight))
                .times(context.share());
        Expr meanSize = steps.sum(size.times(weight)).times(context.share());
        Expr heldOut = rows.heldOut(
                steps,
                context.lane(),
                each.clamp(Expr.of(-Math.log1p(-LEAST_PROBABILITY)), Expr.of(-Math.log(LEAST_PROBABILITY)))
                        .times(2));
        Block residual = steps.hold(
                wrong.choose(Expr.of(1), odds).over(odds.plus(1)).times(sign).times(weight));
        Field total = steps.sum(residual);
        Block gradient = steps.hold(back(context, residual, total));
        Expr bias = total.times(context.share());
        Expr t = !intercept
                ? Expr.of(0)
                : steps.scalar(bias.abs()
                        .over(bias.abs()
                                .plus(bias.choose(
                                        context.lane().mean(),
                                        context.lane().mean().complement()))));
        Expr atNull = steps.choice(
                context.responses().stream().map(Response::nullGradient).toArray(double[][]::new), context.response());
        Expr dual = intercept ? isIntercept().choose(Expr.of(0), gradient.extrapolate(atNull, t.negated())) : gradient;
        return new Value(point, loss, heldOut, gradient, dual, s -> {
            Expr rest = s.complement().over(s.times(t).complement());
            return rest.times(loss.min(rest.times(chiSquared))).plus(t.times(loss.plus(meanSize)));
        });
    }

    /** Freund and Lu's extra smoothing, (1 + μ)·loss(margin/(1 + μ)), is within μ·ln 2 of the loss. */
    @Override
    public Expr gradient(Context context, Point at, Expr width) {
        Expr sign = sign(context);
        Expr wrong = at.image().times(sign).times(Expr.of(1).over(width.plus(1)));
        Expr odds = wrong.abs().negated().exp();
        Block residual = context.steps()
                .hold(wrong.choose(Expr.of(1), odds)
                        .over(odds.plus(1))
                        .times(sign)
                        .times(rows.training(context.steps(), context.lane())));
        return back(context, residual, context.steps().sum(residual));
    }

    /** From above, by each row's largest curvature between its two margins. */
    @Override
    public Expr divergence(Context context, Point to, Point from) {
        Expr nearest = Expr.of(0).clamp(to.image().min(from.image()), to.image().max(from.image()));
        return context.steps()
                .sum(curvatures(context, nearest)
                        .times(to.image().minus(from.image()).squared()))
                .times(context.share())
                .times(0.5);
    }

    /** A row far on the wrong side has a slope and next to no curvature, which would send a Newton step to infinity. */
    public Expr newtonWeights(Context context, Expr margins) {
        return curvatures(context, margins.times(sign(context)).min(Expr.of(FAR_WRONG)));
    }

    /** Each row's weight in the Hessian. */
    private Expr curvatures(Context context, Expr margins) {
        Expr odds = margins.abs().negated().exp();
        return odds.over(odds.plus(1).squared()).times(rows.training(context.steps(), context.lane()));
    }

    /** −1 for the label 1, and 1 for the label 0. */
    private Expr sign(Context context) {
        return rows.target(context.steps(), context.lane()).times(2).complement();
    }

    /** The mean of a block's rows against each unknown's column, given its sum. */
    public Expr back(Context context, Block residual, Expr total) {
        Block product = context.steps().hold(rows.matrix().transposedTimes(context.steps(), residual));
        int columns = rows.matrix().columns();
        return context.gradient(
                intercept
                        ? isIntercept()
                                .choose(
                                        total,
                                        product.gather(
                                                Expr.rowNumber(columns + 1).min(Expr.of(columns - 1))))
                        : product,
                total);
    }
}
