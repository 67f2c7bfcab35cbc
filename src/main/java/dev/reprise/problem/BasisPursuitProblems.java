package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/**
 * ‖x‖₁ subject to ‖Ax − b‖₂ ≤ σ, for several b. Points are judged by ‖x‖₁ plus the feasibility gap κ·max(‖Ax − b‖₂ − σ, 0),
 * with κ the dual radius. The violation is that excess over ‖b‖₂.
 */
public record BasisPursuitProblems(Operator matrix, double[][] targets, double sigma, double dualRadius, Moduli moduli)
        implements Composite {
    @Override
    public int count() {
        return targets.length;
    }

    @Override
    public int dimension() {
        return matrix.columns();
    }

    @Override
    public double smoothingGap(int problem) {
        return dualRadius / 2;
    }

    @Override
    public double smoothedLipschitz(int problem, double lipschitz, double width) {
        return dualRadius * lipschitz / width;
    }

    @Override
    public CompositeOracle bind(Steps round) {
        Field target = round.input();
        Expr b = round.constants(targets).pick(target);
        return new CompositeOracle(round, matrix) {
            @Override
            public void assign(int lane, int problem) {
                target.set(lane, problem);
            }

            @Override
            protected Expr outer(Expr image) {
                return steps.norm(image.minus(b)).plus(-sigma).max(Expr.of(0)).times(dualRadius);
            }

            @Override
            public Expr slope(Expr image, Expr width) {
                Expr distance = steps.norm(image.minus(b));
                return image.minus(b)
                        .times(distance.plus(-sigma)
                                .over(width)
                                .clamp(Expr.of(0), Expr.of(1))
                                .times(dualRadius)
                                .over(distance));
            }

            @Override
            protected Expr dualValue(Expr y, Expr back) {
                return steps.sum(y.times(b))
                        .plus(steps.norm(y).times(sigma))
                        .negated()
                        .over(moduli.largest(steps, back));
            }

            @Override
            public Expr dualProx(Expr v, Expr step) {
                Block shifted = steps.hold(v.minus(step.times(b)));
                return shifted.times(
                        step.times(sigma).over(steps.norm(shifted)).complement().max(Expr.of(0)));
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                return moduli.shrink(steps, v, step);
            }

            @Override
            public Evaluation measure(Point at) {
                Expr price = outer(at.image());
                Expr size = steps.norm(b);
                return new Evaluation(
                        at,
                        moduli.sum(steps, at.x()).plus(price),
                        Evaluation.UNCERTIFIED,
                        price.over(size.times(dualRadius)),
                        Expr.of(0));
            }
        };
    }
}
