package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.Arrays;

/**
 * ‖Ax − b‖²/2 + λ Σ fⱼ|xⱼ| for several λ and one b. The certificate is the duality gap at the rescaled residual, over
 * the objective at zero. At λ = 0 no rescaling is feasible, and it is max |∇ⱼ|/fⱼ over {@code largestLambda}.
 */
public record LassoProblems(
        Quadratic loss, double[] factors, double[] lambdas, double nullObjective, double largestLambda)
        implements Problems {
    @Override
    public int count() {
        return lambdas.length;
    }

    @Override
    public int dimension() {
        return loss.dimension();
    }

    @Override
    public Oracle bind(Steps round) {
        Field lambda = round.input();
        Expr factor = Arrays.stream(factors).allMatch(f -> f == 1) ? Expr.of(1) : round.column(factors);
        return new QuadraticOracle(round, dimension()) {
            @Override
            public void assign(int lane, int problem) {
                lambda.set(lane, lambdas[problem]);
            }

            @Override
            public Evaluation evaluate(Expr x) {
                Quadratic.Value value = loss.at(steps, x, Expr.of(0));
                Expr gradient = value.gradient();
                Expr penalty = steps.sum(x.abs().times(factor)).times(lambda);
                Expr steepest = steps.largest(gradient.abs().times(Expr.of(1).over(factor)));
                // With θ = s·(b − Ax) feasible: gap = (1 − s)²·loss + penalty + s·∇·x.
                Expr s = lambda.over(steepest.max(lambda));
                Expr gap = Expr.of(1)
                        .minus(s)
                        .squared()
                        .times(value.loss())
                        .plus(penalty)
                        .plus(s.times(steps.sum(gradient.times(x))));
                Expr certificate = lambda.choose(
                        gap.max(Expr.of(0)).over(Expr.of(nullObjective)), steepest.over(Expr.of(largestLambda)));
                return new Evaluation(new Point(x, gradient), value.loss().plus(penalty), certificate);
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                return v.shrink(step.times(lambda).times(factor));
            }

            @Override
            public Expr change(Point to, Point from) {
                return steps.sum(lossChange(to, from)
                        .plus(to.x().abs().minus(from.x().abs()).times(factor.times(lambda))));
            }
        };
    }
}
