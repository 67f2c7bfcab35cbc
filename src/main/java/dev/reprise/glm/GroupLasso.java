package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * Σ l1·‖x_g‖₂ over groups of unknowns, plus a ridge, within bounds. The unknowns of a group have the same prices.
 *
 * @param prices each unknown's, as if it were alone
 * @param groups each unknown's group; neighbours need not share one
 */
public record GroupLasso(Penalty prices, int[] groups) implements Penalty {
    private static final Expr ZERO = Expr.of(0);
    private static final Expr ONE = Expr.of(1);
    private static final int HALVINGS = 46;

    @Override
    public Formulas bind(Steps steps, Expr fold, Expr lambda) {
        return new InLanes(prices.bind(steps, fold, lambda).net(), sums(steps, groups));
    }

    /** The unknowns, with each group's together. */
    public static int[] order(int[] groups) {
        return IntStream.range(0, groups.length)
                .boxed()
                .sorted(Comparator.comparingInt(j -> groups[j]))
                .mapToInt(j -> j)
                .toArray();
    }

    /** What gives each unknown its group's sum. */
    public static UnaryOperator<Expr> sums(Steps steps, int[] groups) {
        if (contiguous(groups)) {
            Expr own = steps.column(Arrays.stream(groups).asDoubleStream().toArray());
            return values -> steps.runSums(values, own);
        }
        int[] order = order(groups);
        Expr keys = steps.column(Vectors.of(order.length, k -> groups[order[k]]));
        Expr there = steps.column(Arrays.stream(order).asDoubleStream().toArray());
        Expr back = steps.column(Vectors.scatter(Vectors.of(order.length, k -> k), order, order.length));
        return values -> steps.runSums(steps.hold(values).gather(there), keys).gather(back);
    }

    /** Whether every group is one run of neighbours. */
    public static boolean contiguous(int[] groups) {
        return IntStream.range(0, groups.length)
                        .filter(j -> j == 0 || groups[j] != groups[j - 1])
                        .count()
                == Arrays.stream(groups).distinct().count();
    }

    /** {@code sums} gives each unknown its group's sum. A group's cost is shared out among its unknowns. */
    public record InLanes(ElasticNet.InLanes net, UnaryOperator<Expr> sums) implements Formulas {
        @Override
        public Expr magnitude(Expr v) {
            return sums.apply(v.squared()).sqrt();
        }

        @Override
        public Expr value(Expr x) {
            return x.squared().times(net.l1().over(magnitude(x)).plus(net.l2().times(0.5)));
        }

        @Override
        public Expr change(Expr to, Expr from) {
            return to.minus(from)
                    .times(to.plus(from))
                    .times(net.l1()
                            .over(magnitude(to).plus(magnitude(from)))
                            .plus(net.l2().times(0.5)));
        }

        @Override
        public Expr prox(Expr v, Expr step) {
            if (net.bounded() && !net.signed()) {
                return searched(net.steps().hold(v), step);
            }
            Block held = net.steps().hold(net.bounded() ? v.clamp(net.lower(), net.upper()) : v);
            return smoothedProx(
                    held.times(step.times(net.l1())
                            .over(magnitude(held))
                            .complement()
                            .max(ZERO)),
                    step);
        }

        /** The answer is x = clamp(t·v), for the t at which t·((1 + step·l2)·‖x‖ + step·l1) = ‖x‖. That is found by halving. */
        private Expr searched(Block v, Expr step) {
            Expr damping = step.times(net.l2()).plus(1);
            Expr share = ZERO;
            for (int k = 1; k <= HALVINGS; k++) {
                Expr tried = share.plus(Math.scalb(1.0, -k));
                Expr size = magnitude(v.times(tried).over(damping).clamp(net.lower(), net.upper()));
                share = net.steps()
                        .hold(size.times(tried.complement())
                                .minus(tried.times(step).times(net.l1()).over(damping))
                                .choose(tried, share));
            }
            return v.times(share).over(damping).clamp(net.lower(), net.upper());
        }

        /** A descent, less the part that a bound takes. Any such split gives a dual point. */
        private Expr unpressed(Expr x, Expr descent) {
            if (!net.bounded()) {
                return descent;
            }
            Expr balance = x.times(net.l1().over(magnitude(x)).plus(net.l2()));
            return descent.minus(balance)
                    .choose(net.upper().minus(x), x.minus(net.lower()))
                    .choose(descent, balance);
        }

        @Override
        public Expr score(Expr gradient) {
            Expr push = magnitude(net.bounded() ? net.push(gradient) : gradient);
            return push.over(push.plus(net.l1()));
        }

        @Override
        public Expr smooth() {
            return net.smooth();
        }

        @Override
        public Expr smoothedGradient(Expr x, Expr width) {
            return net.l1().times(x.over(magnitude(x).max(width)));
        }

        @Override
        public Expr smoothedProx(Expr v, Expr step) {
            return net.smoothedProx(v, step);
        }

        /** As the elastic net's, with each group's norm in place of a modulus. */
        @Override
        public Dual dual(Expr x, Expr given, Expr scale) {
            Steps steps = net.steps();
            Block descent = steps.hold(unpressed(x, given));
            Expr size = magnitude(descent);
            Expr open = net.l2().minus(Expr.of(NEGLIGIBLE_L2)).choose(ZERO, ONE);
            Expr priced = net.l1().minus(scale.times(NEGLIGIBLE_L1));
            Expr s = ONE.over(steps.largest(priced.choose(size.times(open).over(net.l1()), ZERO))
                    .max(ONE));
            Expr beyond = descent.times(s.minus(net.l1().over(size)).max(ZERO));
            Expr gaps = value(x).minus(descent.times(s).times(x))
                    .plus(open.choose(ZERO, beyond.squared().over(net.l2().times(2))));
            Expr free = priced.choose(ZERO, open);
            if (net.bounded()) {
                // With no price, an unknown between two bounds can gain no more than its way to one.
                Expr endless = net.upper().minus(net.lower()).minus(Expr.of(Double.MAX_VALUE));
                gaps = free.choose(
                        descent.times(s)
                                .times(descent.choose(net.upper(), net.lower()).minus(x)),
                        gaps);
                free = endless.choose(free, ZERO);
            }
            return new Dual(s, steps.sum(free.choose(ZERO, gaps)), free.times(descent.abs()));
        }
    }

    @Override
    public double[] magnitudes(double[] v) {
        double[] squares = new double[groups.length];
        for (int j = 0; j < v.length; j++) {
            squares[groups[j]] += v[j] * v[j];
        }
        return Vectors.of(v.length, j -> Math.sqrt(squares[groups[j]]));
    }

    @Override
    public double[] pushes(int fold, double[] gradient) {
        return magnitudes(prices.pushes(fold, gradient));
    }

    /** Each group is named by its first unknown, so that no name reaches their count. */
    public static GroupLasso of(Penalty prices, int[] labels) {
        Map<Integer, Integer> firsts = new HashMap<>();
        return new GroupLasso(
                prices,
                IntStream.range(0, labels.length)
                        .map(j -> firsts.computeIfAbsent(labels[j], unused -> j))
                        .toArray());
    }

    @Override
    public boolean separable() {
        return false;
    }

    @Override
    public Penalty apart() {
        return prices;
    }

    @Override
    public double[] relaxed(int fold, double lambda, double[] x, double[] gradient) {
        double[] sizes = magnitudes(x);
        return Vectors.of(x.length, j -> {
            double balance = x[j] == 0 ? 0 : -lambda * l1(fold, j) * x[j] / sizes[j];
            return x[j] == (gradient[j] < balance ? upper(fold, j) : lower(fold, j)) ? balance : gradient[j];
        });
    }

    @Override
    public boolean inside(int fold, int j, double lambda, double size) {
        return size != 0 || lambda * l1(fold, j) == 0;
    }

    @Override
    public double descent(int fold, int j, double lambda, double size, double steepness) {
        return steepness + (size == 0 ? -1 : 1) * lambda * l1(fold, j);
    }

    @Override
    public int group(int j) {
        return groups[j];
    }

    @Override
    public Penalty select(int[] chosen) {
        return of(
                prices.select(chosen), Arrays.stream(chosen).map(j -> groups[j]).toArray());
    }

    @Override
    public Penalty ofFold(int fold) {
        return new GroupLasso(prices.ofFold(fold), groups);
    }

    /** The unknowns of a group must have the same scale. */
    @Override
    public Penalty rescaled(double[] scales) {
        return new GroupLasso(prices.rescaled(scales), groups);
    }

    @Override
    public Penalty atInfinity() {
        return prices.atInfinity();
    }

    @Override
    public double value(int fold, double[] x) {
        double[] sizes = magnitudes(x);
        return IntStream.range(0, x.length)
                .filter(j -> sizes[j] > 0)
                .mapToDouble(j -> x[j] * x[j] * (l1(fold, j) / sizes[j] + l2(fold, j) / 2))
                .sum();
    }

    @Override
    public double push(int fold, int j, double gradient) {
        return Math.abs(gradient);
    }

    @Override
    public double l1(int fold, int j) {
        return prices.l1(fold, j);
    }

    @Override
    public double l2(int fold, int j) {
        return prices.l2(fold, j);
    }

    @Override
    public double lower(int fold, int j) {
        return prices.lower(fold, j);
    }

    @Override
    public double upper(int fold, int j) {
        return prices.upper(fold, j);
    }
}
