package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.ActiveColumns;
import dev.reprise.engine.Watch;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Minimises ‖z + R·(x − x₀)‖²/2 + Σ w·‖x_g‖ by Newton steps along the path of a barrier, where a group costs h − μ·log(μ + h), with
 * h = √(μ² + w²‖x_g‖²). Each step is least squares by QR, so columns may be as close as the data can tell.
 */
final class GroupNewton {
    private static final int MOST_STEPS = 60;

    /** The point, and a bound on how far the objective can fall from the start. */
    double[] x;

    double gain;

    private final double[] start;
    private final double[][] root;
    private final double[] residual;
    private final List<int[]> groups;
    private final double[] prices;
    private final double[] sizes;

    /** {@code gradient} is that of the smooth part at {@code start}. The penalty is fold 0's. */
    GroupNewton(
            FetchedFactor factor, double[][] root, double[] gradient, double[] start, Penalty penalty, double lambda) {
        this.start = start;
        x = start.clone();
        this.root = root;
        residual = factor.whiten(gradient);
        sizes = factor.sizes();
        groups = penalty.groups(IntStream.range(0, x.length).filter(j -> penalty.l1(0, j) > 0));
        prices = groups.stream()
                .mapToDouble(members -> lambda * penalty.l1(0, members[0]))
                .toArray();
    }

    /** Returns whether it came within {@code aim} of the optimum. The objective has about the size {@code scale}, and may fall by {@code expected}. */
    boolean solve(double scale, double expected, double aim, Watch watch) {
        double last = aim / (2 * groups.size() + 1);
        boolean centred = expected < 1e-3 * scale && follow(expected, last, watch) || follow(1e-3 * scale, last, watch);
        double found = rise(start, x, 0);
        // The barrier keeps every group a little off zero.
        for (int[] members : groups) {
            double[] without = x.clone();
            Arrays.stream(members).forEach(j -> without[j] = 0);
            x = rise(x, without, 0) <= last / 10 ? without : x;
        }
        gain = Math.max(0, aim - found);
        x = rise(start, x, 0) < 0 ? x : start;
        return centred;
    }

    /** From the barrier whose gap is {@code first}, down to the {@code last} width. */
    private boolean follow(double first, double last, Watch watch) {
        for (double width = Math.max(last, first / (groups.size() + 1)); ; width = Math.max(last, width / 10)) {
            boolean centred = centre(width, watch) && watch.stop() == null;
            if (!centred || width == last) {
                return centred;
            }
        }
    }

    private boolean centre(double width, Watch watch) {
        for (int steps = 0; steps < MOST_STEPS; steps++) {
            double[] step = new double[x.length];
            double decrement = newtonStep(width, step, watch);
            if (decrement <= 0.01 * width) {
                return true;
            }
            double[] from = x;
            for (double length = 1; x == from && length > 1e-12; length /= 3) {
                double[] next = from.clone();
                Kernels.scalar().addScaled(next, length, step, 0, next.length);
                x = rise(from, next, width) < -0.01 * length * decrement ? next : from;
            }
            if (x == from) {
                return decrement <= width;
            }
        }
        return false;
    }

    private double[] times(double[] to, double[] from) {
        double[] moved = Vectors.of(to.length, j -> to[j] - from[j]);
        return Vectors.of(root.length, i -> Kernels.fastest().dot(root[i], moved, 0, moved.length));
    }

    private double height(double[] point, int group, double width) {
        return Math.hypot(
                width, prices[group] * Math.sqrt(Vectors.squaredNorm(Vectors.pick(point, groups.get(group)))));
    }

    /** The change of the objective, without cancellation. */
    private double rise(double[] from, double[] to, double width) {
        double[] before = times(from, start);
        double[] moved = times(to, from);
        double sum = IntStream.range(0, moved.length)
                .mapToDouble(i -> moved[i] * (residual[i] + before[i] + moved[i] / 2))
                .sum();
        for (int g = 0; g < prices.length; g++) {
            double squares = Arrays.stream(groups.get(g))
                    .mapToDouble(j -> (to[j] - from[j]) * (to[j] + from[j]))
                    .sum();
            double low = height(from, g, width);
            double change = squares == 0 ? 0 : prices[g] * prices[g] * squares / (low + height(to, g, width));
            sum += change - (width == 0 ? 0 : width * Math.log1p(change / (width + low)));
        }
        return sum;
    }

    /** Below R stands the root of each group's Hessian, w²/(μ + h) across its direction and μ/h times that along it. Returns the decrement. */
    private double newtonStep(double width, double[] step, Watch watch) {
        int top = root.length;

        double[] here = times(x, start);
        double[] target = Vectors.of(top + x.length, i -> i < top ? -residual[i] - here[i] : 0);
        double[][] columns = IntStream.range(0, x.length)
                .mapToObj(j -> Vectors.of(target.length, i -> i < top ? root[i][j] : 0))
                .toArray(double[][]::new);
        double[] slopes = new double[x.length];
        for (int g = 0; g < prices.length; g++) {
            double height = height(x, g, width);
            double across = prices[g] / Math.sqrt(width + height);
            double along = Math.sqrt(width / height);
            double squares = Vectors.squaredNorm(Vectors.pick(x, groups.get(g)));
            for (int j : groups.get(g)) {
                slopes[j] = across * across * x[j];
                for (int i : groups.get(g)) {
                    columns[j][top + i] =
                            across * ((i == j ? 1 : 0) - (squares == 0 ? 0 : (1 - along) * x[i] * x[j] / squares));
                }
            }
        }
        ActiveColumns factor = new ActiveColumns();
        int[] kept = IntStream.range(0, x.length)
                .filter(j -> {
                    watch.poll();
                    return factor.add(columns[j], sizes[j]);
                })
                .toArray();
        double[] projected = factor.project(target);
        // As rows of the target the groups' slopes would be huge, and their rounding would swamp a flat direction.
        double[] pulled = new double[kept.length];
        for (int k = 0; k < kept.length; k++) {
            pulled[k] = factor.solveTransposed(k, slopes[kept[k]], pulled);
            projected[k] -= pulled[k];
        }
        System.arraycopy(Vectors.scatter(factor.solve(projected), kept, x.length), 0, step, 0, x.length);
        return Vectors.squaredNorm(projected);
    }
}
