package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;

/** maxᵢ (aᵢ·x − bᵢ) over a region, for several b. It is smoothed by log-sum-exp, whose curvature is at most max ‖aᵢ‖²/μ. */
public record MaxAffineProblems(Operator matrix, double[][] targets, Region region, double longestRow)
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
    public double dualRadius() {
        return 1;
    }

    @Override
    public double smoothingGap(int problem) {
        return Math.log(Math.max(2, matrix.rows()));
    }

    @Override
    public double smoothedLipschitz(int problem, double lipschitz, double width) {
        return longestRow * longestRow / width;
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
                return steps.largest(image.minus(b));
            }

            @Override
            public Expr slope(Expr image, Expr width) {
                Block values = steps.hold(image.minus(b));
                Block weights = steps.hold(
                        values.minus(steps.largest(values)).over(width).exp());
                return weights.over(steps.sum(weights));
            }

            @Override
            protected Expr dualValue(Expr y, Expr back) {
                return region.bounded()
                        ? region.lowest(steps, back).minus(steps.sum(y.times(b)))
                        : Expr.of(Double.NEGATIVE_INFINITY);
            }

            @Override
            public Expr dualProx(Expr v, Expr step) {
                return new Region.Simplex(1).project(steps, v.minus(step.times(b)));
            }

            @Override
            public Expr prox(Expr v, Expr step) {
                return region.project(steps, v);
            }

            @Override
            public Evaluation measure(Point at) {
                Expr certificate = Evaluation.UNCERTIFIED;
                if (region instanceof Region.Box box && !box.bounded()) {
                    // A ray of the region along which every piece falls.
                    Expr ray = box.rays().project(steps, at.x());
                    Expr rise = steps.largest(box.everything() ? at.image() : matrix.times(steps, ray))
                            .plus(steps.norm(ray).times(1e-9 * longestRow));
                    certificate = rise.negated().choose(Expr.of(Double.NEGATIVE_INFINITY), certificate);
                }
                return new Evaluation(at, outer(at.image()), certificate);
            }
        };
    }
}
