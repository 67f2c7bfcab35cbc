package dev.reprise.glm;

import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** Σ l1ⱼ·|xⱼ| + l2ⱼ·xⱼ²/2, within bounds. Each table has a row for every fold. */
public record ElasticNet(double[][] l1, double[][] l2, double[][] lower, double[][] upper) implements Penalty {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);

    @Override
    public Formulas bind(Steps steps, Expr fold, Expr lambda) {
        return new InLanes(
                steps,
                lambda.times(steps.choice(l1, fold)),
                lambda.times(steps.choice(l2, fold)),
                steps.choice(lower, fold),
                steps.choice(upper, fold),
                FoldTables.any(l2, value -> value > 0),
                FoldTables.any(lower, Double::isFinite) || FoldTables.any(upper, Double::isFinite),
                signed(lower, upper));
    }

    /** Whether some tables of bounds fix only signs. */
    public static boolean signed(double[][] lower, double[][] upper) {
        return Stream.of(lower, upper)
                .noneMatch(table -> FoldTables.any(table, value -> value != 0 && Double.isFinite(value)));
    }

    /** The weights include λ. A ridge or a bound that no unknown has is left out of the formulas. */
    public record InLanes(
            Steps steps, Expr l1, Expr l2, Expr lower, Expr upper, boolean ridge, boolean bounded, boolean signed)
            implements Formulas {
        @Override
        public InLanes net() {
            return this;
        }

        @Override
        public Expr value(Expr x) {
            return ridge
                    ? x.abs().times(l1).plus(x.squared().times(l2.times(0.5)))
                    : x.abs().times(l1);
        }

        @Override
        public Expr change(Expr to, Expr from) {
            Expr change = to.abs().minus(from.abs()).times(l1);
            return ridge ? change.plus(to.minus(from).times(to.plus(from)).times(l2.times(0.5))) : change;
        }

        @Override
        public Expr prox(Expr v, Expr step) {
            return smoothedProx(v.shrink(step.times(l1)), step);
        }

        @Override
        public Expr score(Expr gradient) {
            Expr push = bounded ? push(gradient) : gradient.abs();
            return push.over(push.plus(l1));
        }

        Expr push(Expr gradient) {
            return gradient.choose(lower.negated(), upper).choose(gradient.abs(), ZERO);
        }

        @Override
        public Expr smooth() {
            return l1.choose(ZERO, ONE);
        }

        /** Huber's function stands for |x|. */
        @Override
        public Expr smoothedGradient(Expr x, Expr width) {
            return l1.times(x.over(x.abs().max(width)));
        }

        @Override
        public Expr smoothedProx(Expr v, Expr step) {
            Expr damped = ridge ? v.over(step.times(l2).plus(1)) : v;
            return bounded ? damped.clamp(lower, upper) : damped;
        }

        /** With v = s·descent, each unknown adds g(x) + g*(v) − v·x to the gap, and s keeps every g*(v) finite. */
        @Override
        public Dual dual(Expr x, Expr descent, Expr scale) {
            Expr excess = descent.abs().minus(l1).max(ZERO);
            Expr edge = descent.choose(upper, lower);
            // 1 where neither a ridge nor a bound stops the unknown from following its descent.
            Expr open = bounded ? edge.abs().minus(Expr.of(Double.MAX_VALUE)).choose(ONE, ZERO) : ONE;
            open = ridge ? l2.minus(Expr.of(NEGLIGIBLE_L2)).choose(ZERO, open) : open;
            Expr priced = l1.minus(scale.times(NEGLIGIBLE_L1));
            Expr s = ONE.over(
                    steps.largest(priced.choose(descent.abs().times(open).over(l1), ZERO))
                            .max(ONE));
            Expr freeGradient = priced.choose(ZERO, open.times(excess));
            Expr v = descent.times(s);
            Expr gaps = value(x).minus(v.times(x));
            if (ridge || bounded) {
                Expr beyond = v.shrink(l1);
                Expr best = l2.choose(beyond.over(l2), beyond.abs().choose(edge, ZERO));
                best = open.choose(ZERO, best).clamp(lower, upper);
                gaps = gaps.plus(v.times(best)).minus(value(best));
            }
            // A free unknown is measured by its gradient, toward wherever it can move.
            Expr free =
                    priced.choose(ZERO, ridge ? l2.minus(Expr.of(NEGLIGIBLE_L2)).choose(ZERO, ONE) : ONE);
            if (bounded) {
                free = upper.minus(lower).minus(Expr.of(Double.MAX_VALUE)).choose(free, ZERO);
                freeGradient = free.times(excess.min(edge.minus(x).abs()));
            }
            return new Dual(s, steps.sum(free.choose(ZERO, gaps)), freeGradient);
        }
    }

    private Penalty each(UnaryOperator<double[][]> change) {
        return new ElasticNet(change.apply(l1), change.apply(l2), change.apply(lower), change.apply(upper));
    }

    @Override
    public Penalty select(int[] chosen) {
        return each(table -> Vectors.pickEach(table, chosen));
    }

    @Override
    public Penalty ofFold(int fold) {
        return each(table -> FoldTables.ofFold(table, fold));
    }

    @Override
    public Penalty rescaled(double[] scales) {
        return new ElasticNet(
                FoldTables.scaled(l1, scales, 1),
                FoldTables.scaled(l2, scales, 2),
                FoldTables.scaled(lower, scales, -1),
                FoldTables.scaled(upper, scales, -1));
    }

    @Override
    public Penalty atInfinity() {
        UnaryOperator<double[][]> held = bounds -> new double[][] {
            Vectors.of(bounds[0].length, j -> l1[0][j] + l2[0][j] > 0 ? clamp(0, j, 0) : bounds[0][j])
        };
        return new ElasticNet(l1, l2, held.apply(lower), held.apply(upper));
    }

    @Override
    public double value(int fold, double[] x) {
        double sum = 0;
        for (int j = 0; j < x.length; j++) {
            sum += x[j] == 0 ? 0 : l1[fold][j] * Math.abs(x[j]) + l2[fold][j] * x[j] * x[j] / 2;
        }
        return sum;
    }

    @Override
    public double push(int fold, int j, double gradient) {
        boolean rises = upper[fold][j] > Math.max(0, lower[fold][j]);
        boolean falls = lower[fold][j] < Math.min(0, upper[fold][j]);
        // Most unknowns can go either way, which spares a branch on the sign.
        return rises && falls || (gradient < 0 ? rises : falls) ? Math.abs(gradient) : 0;
    }

    @Override
    public double l1(int fold, int j) {
        return l1[fold][j];
    }

    @Override
    public double l2(int fold, int j) {
        return l2[fold][j];
    }

    @Override
    public double lower(int fold, int j) {
        return lower[fold][j];
    }

    @Override
    public double upper(int fold, int j) {
        return upper[fold][j];
    }
}
