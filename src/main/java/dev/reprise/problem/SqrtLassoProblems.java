package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/** ‖Ax − b‖₂ + λ‖x‖₁, for each problem's own b and λ. The norm is smoothed by Huber's function. */
public record SqrtLassoProblems(Operator matrix, double[][] targets, int[] targetOf, double[] lambdas, Moduli moduli)
        implements Composite {
    @Override
    public int count() {
        return lambdas.length;
    }

    @Override
    public int dimension() {
        return matrix.columns();
    }

    @Override
    public double dualRadius() {
        return 1;
    }

    @Override
    public double smoothingGap(int problem) {
        return 0.5;
    }

    @Override
    public CompositeOracle bind(Steps round) {
        Field target = round.input();
        Field lambda = round.input();
        Expr b = round.constants(targets).pick(target);
        return new CompositeOracle(round, matrix) {
            @Override
            public void assign(int lane, int problem) {
                target.set(lane, targetOf[problem]);
                lambda.set(lane, lambdas[problem]);
            }

            @Override
            protected Expr outer(Expr image) {
                return steps.norm(image.minus(b));
            }

            @Override
            public Expr slope(Expr image, Expr width) {
                return image.minus(b).over(outer(image).max(width));
            }

            @Override
            protected Expr dualValue(Expr y, Expr back) {
                return steps.sum(y.times(b))
                        .negated()
                        .over(steps.norm(y).max(moduli.largest(steps, back).over(lambda)));
            }

            @Override
            public Expr dualProx(Expr v, Expr step) {
                return new Region.Ball(1).project(steps, v.minus(step.times(b)));
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                return moduli.shrink(steps, v, step.times(lambda));
            }

            @Override
            public Evaluation measure(Point at) {
                return new Evaluation(
                        at, outer(at.image()).plus(moduli.sum(steps, at.x()).times(lambda)), Evaluation.UNCERTIFIED);
            }
        };
    }
}
