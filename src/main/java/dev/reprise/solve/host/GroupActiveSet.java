package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.UpdatableCholesky;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/**
 * Solves a quadratic with a price on each group's norm. Away from zero that price is smooth, so Newton steps move the groups that
 * are in use, with an exact line search. Between them each group is tried afresh from zero, which is how one enters or leaves.
 */
final class GroupActiveSet {
    private static final double SLACK = 1e-10;

    /** Along dependent columns this makes a long step, which the line search ends where a group vanishes. */
    private static final double DAMPING = 1e-12;

    private static final int MOST_STEPS = 40;
    private static final int IDLE_STEPS = 3;
    private static final double VANISHED = 0.03;

    private final Quadratic problem;
    private final Kernels kernels = Kernels.fastest();
    private final List<int[]> groups;
    private final double[] x;
    private final Watch watch;

    /** Of the smooth part. */
    private double[] gradient = new double[0];

    private boolean doubtful;
    private int idle;
    private double lastGain;
    private double damping = DAMPING;

    /** Whether the last step was ended by a group that vanished. The others then settle before any group may enter, or it would come straight back. */
    private boolean dropped;

    GroupActiveSet(Quadratic problem, double[] start, Watch watch) {
        this.problem = problem;
        this.watch = watch;
        x = start.clone();
        groups = problem.penalty().groups(IntStream.range(0, x.length));
    }

    /** Never returns a worse point than the start. */
    Quadratic.Answer improve(long allowed) {
        double[] start = x.clone();
        long steps = 0;
        boolean optimal = false;
        for (boolean moved = true;
                moved && !optimal && steps < Math.min(allowed, MOST_STEPS) && watch.stop() == null; ) {
            gradient = Quadratic.plusProduct(
                    Vectors.of(x.length, j -> problem.l2(j) * x[j] - problem.linear()[j]), problem.gram(), x);
            double noise = 1e-15 * Arrays.stream(x).map(Math::abs).sum();
            optimal = groups.stream().allMatch(group -> violation(group) <= noise + SLACK * problem.l1(group[0]));
            if (!optimal) {
                moved = !dropped && groups.stream().filter(this::restart).count() > 0;
                moved |= dropped;
                moved |= newtonStep();
                steps++;
            }
        }
        return new Quadratic.Answer(
                optimal || problem.value(x) <= problem.value(start) ? x : start,
                optimal,
                steps,
                doubtful || idle >= IDLE_STEPS);
    }

    private static double norm(double[] vector, int[] group) {
        return Math.sqrt(Vectors.squaredNorm(Vectors.pick(vector, group)));
    }

    /** The norm of a group's least subgradient. */
    private double violation(int[] group) {
        double size = norm(x, group);
        double price = problem.l1(group[0]);
        return size == 0
                ? norm(gradient, group) - price
                : Math.sqrt(Vectors.squaredNorm(
                        Vectors.of(group.length, k -> gradient[group[k]] + price * x[group[k]] / size)));
    }

    /** The smooth part's Hessian within a group, times a vector of it. */
    private double[] hessianTimes(int[] group, double[] v) {
        return Vectors.of(
                group.length,
                a -> problem.l2(group[a]) * v[a]
                        + kernels.dot(Vectors.pick(problem.gram()[group[a]], group), v, 0, v.length));
    }

    /** Takes the best point on the steepest way from zero, if that is better than the group's own. Returns whether it was. */
    private boolean restart(int[] group) {
        double price = problem.l1(group[0]);
        double[] own = Vectors.pick(x, group);
        double[] bent = hessianTimes(group, own);
        double[] descent = Vectors.of(group.length, k -> bent[k] - gradient[group[k]]);
        double strength = Math.sqrt(Vectors.squaredNorm(descent));
        double excess = Math.max(0, strength - price);
        double length = excess == 0
                ? 0
                : excess * strength / kernels.dot(descent, hessianTimes(group, descent), 0, descent.length);
        double cost = kernels.dot(own, bent, 0, own.length) / 2
                - kernels.dot(own, descent, 0, own.length)
                + price * norm(x, group);
        if (!(-length * strength * excess / 2 < cost - 1e-9 * Math.abs(cost)) || !Double.isFinite(length)) {
            return false;
        }
        for (int k = 0; k < group.length; k++) {
            x[group[k]] = length == 0 ? 0 : length * descent[k];
            kernels.addScaled(gradient, x[group[k]] - own[k], problem.gram()[group[k]], 0, x.length);
            gradient[group[k]] += problem.l2(group[k]) * (x[group[k]] - own[k]);
        }
        return true;
    }

    /** A group adds price·(I − u·uᵀ)/‖x‖ to the Hessian, where u is its direction. Returns whether the point moved. */
    private boolean newtonStep() {
        List<int[]> used = groups.stream()
                .filter(group -> problem.l1(group[0]) == 0 || norm(x, group) > 0)
                .toList();
        double[][] hessian = new double[x.length][];
        double[] slope = gradient.clone();
        for (int[] group : used) {
            double size = norm(x, group);
            double bend = problem.l1(group[0]) == 0 ? 0 : problem.l1(group[0]) / size;
            for (int j : group) {
                slope[j] += bend * x[j];
                hessian[j] = problem.gram()[j].clone();
                for (int k = 0; k < group.length && bend > 0 && group.length > 1; k++) {
                    hessian[j][group[k]] += bend * ((j == group[k] ? 1 : 0) - x[j] / size * x[group[k]] / size);
                }
            }
        }
        UpdatableCholesky factor = new UpdatableCholesky(0);
        factor.addAll(
                hessian,
                used.stream().flatMapToInt(Arrays::stream).toArray(),
                j -> problem.l2(j) + damping * hessian[j][j],
                watch::poll);
        doubtful = factor.doubtful();
        int[] members = IntStream.range(0, factor.size()).map(factor::member).toArray();
        double[] step = Vectors.of(members.length, k -> -slope[members[k]]);
        factor.solve(step);
        double[] direction = Vectors.scatter(step, members, x.length);
        double length = bestLength(used, direction);
        double[] before = x.clone();
        kernels.addScaled(x, length, direction, 0, x.length);
        List<int[]> vanished = used.stream()
                .filter(group ->
                        length < 1 && problem.l1(group[0]) > 0 && norm(x, group) < VANISHED * norm(before, group))
                .toList();
        vanished.forEach(group -> Arrays.stream(group).forEach(j -> x[j] = 0));
        dropped = !vanished.isEmpty();
        // A long step that bends a group, and does not end it, only gets in the others' way.
        damping = length < 0.1 && !dropped ? Math.min(1e-2, 1e3 * damping) : Math.max(DAMPING, damping / 10);
        // Along a direction that is nearly flat, full steps gain nothing, or gain the same again and again.
        double gain = -length * kernels.dot(slope, direction, 0, x.length);
        boolean flat = length == 1 && Math.abs(gain - lastGain) < 0.1 * gain
                || gain <= Math.ulp(1.0) * Math.abs(kernels.dot(problem.linear(), x, 0, x.length));
        idle = flat && !dropped ? idle + 1 : 0;
        lastGain = gain;
        return length > 0 && idle < IDLE_STEPS;
    }

    /** The objective is convex along a line, so its slope there is halved in on. */
    private double bestLength(List<int[]> used, double[] direction) {
        double[] bent = Quadratic.plusProduct(
                Vectors.of(x.length, j -> problem.l2(j) * direction[j]), problem.gram(), direction);
        double first = kernels.dot(gradient, direction, 0, x.length);
        double second = Math.max(0, kernels.dot(bent, direction, 0, x.length));
        DoubleUnaryOperator slope = length -> {
            double sum = first + length * second;
            for (int[] group : used) {
                double squares = 0;
                double along = 0;
                for (int j : group) {
                    double value = x[j] + length * direction[j];
                    squares += value * value;
                    along += value * direction[j];
                }
                sum += squares == 0 ? 0 : problem.l1(group[0]) * along / Math.sqrt(squares);
            }
            return sum;
        };
        if (slope.applyAsDouble(1) <= -1e-3 * slope.applyAsDouble(0) && slope.applyAsDouble(0.5) < 0) {
            return 1;
        }
        double low = 0;
        double high = 1;
        for (int halving = 0; halving < 60 && high - low > 1e-9 * high; halving++) {
            double middle = (low + high) / 2;
            boolean falls = slope.applyAsDouble(middle) < 0;
            low = falls ? middle : low;
            high = falls ? high : middle;
        }
        return low;
    }
}
