package dev.reprise.problem;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.ScaledOperator;
import dev.reprise.device.Steps;
import java.util.Arrays;

/**
 * ‖Ax − b‖²/2 + Σ ridgeⱼ·xⱼ²/2 for several b. With D the column norms, the certificate is ‖D⁻¹∇‖/(‖b‖ + ‖Dx‖): the
 * backward error of the normal equations, which no rescaling of a column or of b changes.
 */
public record LeastSquaresProblems(Operator matrix, double[][] targets, double[] ridge, double[] norms)
        implements Problems {
    @Override
    public int count() {
        return targets.length;
    }

    @Override
    public int dimension() {
        return matrix.columns();
    }

    public double targetNorm(int problem) {
        double sum = 0;
        for (double value : targets[problem]) {
            sum += value * value;
        }
        return Math.sqrt(sum);
    }

    /** The same problems in the unknowns xⱼ/scalesⱼ. */
    public LeastSquaresProblems rescaled(double[] scales) {
        double[] newRidge = new double[scales.length];
        double[] newNorms = new double[scales.length];
        Arrays.setAll(newRidge, j -> ridge[j] * scales[j] * scales[j]);
        Arrays.setAll(newNorms, j -> norms[j] * scales[j]);
        return new LeastSquaresProblems(new ScaledOperator(matrix, null, scales), targets, newRidge, newNorms);
    }

    @Override
    public Oracle bind(Steps steps) {
        Field target = steps.input();
        Field targetNorm = steps.input();
        return new Oracle() {
            @Override
            public int imageRows() {
                return dimension();
            }

            @Override
            public Expr gradient(Point at) {
                return at.image();
            }

            @Override
            public Expr divergence(Point to, Point from) {
                return Quadratics.divergence(steps, to, from);
            }

            @Override
            public void assign(int lane, int problem) {
                target.set(lane, problem);
                targetNorm.set(lane, targetNorm(problem));
            }

            @Override
            public Evaluation evaluate(Expr x) {
                Expr residual = steps.hold(
                        matrix.times(steps, x).minus(steps.constants(targets).pick(target)));
                Expr loss = steps.sum(residual.squared()).times(0.5);
                Expr ridgeGradient = x.times(steps.column(ridge));
                Expr gradient = matrix.transposedTimes(steps, residual).plus(ridgeGradient);
                Expr size = targetNorm.plus(steps.norm(x.times(steps.column(norms))));
                return new Evaluation(
                        new Point(x, gradient),
                        loss.plus(steps.sum(ridgeGradient.times(x)).times(0.5)),
                        steps.norm(gradient.over(steps.column(norms))).over(size));
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                return v;
            }

            @Override
            public Expr change(Point to, Point from) {
                return steps.sum(Quadratics.change(to, from));
            }
        };
    }
}
