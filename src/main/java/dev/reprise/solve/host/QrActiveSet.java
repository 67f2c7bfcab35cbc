package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.UpdatableCholesky;
import dev.reprise.engine.Watch;
import dev.reprise.glm.Penalty;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The active-set method on ‖z + R·(x − x₀)‖²/2. Rotations keep the members' columns triangular. Nothing is squared, so columns may
 * be as close as the data can tell.
 */
final class QrActiveSet extends ActiveSet {
    /** How far the objective has fallen. */
    double gain;

    private final Kernels kernels = Kernels.fastest();
    private final FetchedFactor factor;
    private final double[][] rows;
    private final double[] residual;
    private final double[] norms;
    private final List<Integer> members = new ArrayList<>();

    /** Violators that gained nothing when they were last tried. */
    private final BitSet refused = new BitSet();
    /** The columns that are not the factor's pivots, and whether one of them has been a member. */
    private final BitSet dependent = new BitSet();

    private boolean leftPivots;

    /** {@code gradient} is that of the smooth part at {@code start}. */
    QrActiveSet(
            FetchedFactor factor, double[][] root, double[] gradient, double[] start, Penalty penalty, double lambda) {
        super(start, penalty, lambda);
        this.factor = factor;
        rows = Arrays.stream(root).map(double[]::clone).toArray(double[][]::new);
        residual = factor.whiten(gradient);
        norms = new double[x.length];
        for (double[] row : rows) {
            Arrays.setAll(norms, j -> norms[j] + row[j] * row[j]);
        }
        Arrays.setAll(norms, j -> Math.sqrt(norms[j]));
        int[] order = factor.order();
        Arrays.stream(order).skip(factor.rank()).forEach(dependent::set);
        for (int j : order) {
            if (penalty.inside(0, j, lambda, x[j])) {
                enter(j, side(j, 1));
            }
        }
    }

    /** Returns whether it reached the optimum. */
    boolean solve(Watch watch) {
        for (int steps = 0; steps < 20 * x.length + 100 && (steps < 20 || watch.stop() == null); steps++) {
            double before = gain;
            if (step()) {
                return true;
            }
            if (gain > before * (1 + 1e-12)) {
                refused.clear();
            }
        }
        return false;
    }

    /** Each member's distance from those before it, beside its size. */
    private double[] pivots() {
        return Vectors.of(members.size(), k -> Math.abs(rows[k][members.get(k)]) / factor.sizes()[members.get(k)]);
    }

    double smallestPivot() {
        return Arrays.stream(pivots()).min().orElse(1);
    }

    /** The combination of members that is nearest to zero. */
    double[] weakest() {
        double least = smallestPivot();
        double[] weights = backward(
                Arrays.stream(pivots()).map(pivot -> pivot == least ? 1 : 0).toArray());
        return Vectors.scatter(weights, members.stream().mapToInt(j -> j).toArray(), x.length);
    }

    @Override
    int member(int position) {
        return members.get(position);
    }

    private double length(int j, int firstRow) {
        return Math.sqrt(Vectors.squaredNorm(Vectors.of(rows.length - firstRow, i -> rows[firstRow + i][j])));
    }

    /** Overwrites v with the members' weights that make it up. */
    private double[] backward(double[] v) {
        double[] scattered = new double[x.length];
        for (int k = v.length - 1; k >= 0; k--) {
            int j = members.get(k);
            v[k] = (v[k] - kernels.dot(rows[k], scattered, 0, x.length)) / rows[k][j];
            scattered[j] = v[k];
        }
        return v;
    }

    private double[] dependence(int j) {
        return backward(Vectors.of(members.size(), k -> rows[k][j]));
    }

    private double rounding(int j, double[] weights) {
        double[] terms = Vectors.of(weights.length, k -> weights[k] * factor.sizes()[members.get(k)]);
        return Rounding.IN_PRODUCTS / 4 * Math.hypot(factor.sizes()[j], Math.sqrt(Vectors.squaredNorm(terms)));
    }

    private boolean independent(int j) {
        if (!dependent.get(j) && !leftPivots) {
            return true;
        }
        double distance = length(j, members.size());
        return distance > 1e-4 * norms[j] || distance > 0 && distance > rounding(j, dependence(j));
    }

    @Override
    boolean tryToAdd(int j) {
        if (!independent(j)) {
            return false;
        }
        for (int i = members.size() + 1; i < rows.length; i++) {
            rotate(members.size(), i, j);
        }
        members.add(j);
        leftPivots |= dependent.get(j);
        return true;
    }

    @Override
    void drop(int position) {
        members.remove(position);
        for (int k = position; k < members.size(); k++) {
            rotate(k, k + 1, members.get(k));
        }
    }

    /** The Givens rotation of two rows that zeroes column j in the second. */
    private void rotate(int first, int second, int j) {
        if (rows[second][j] == 0) {
            return;
        }
        double length = Math.hypot(rows[first][j], rows[second][j]);
        double cosine = rows[first][j] / length;
        double sine = rows[second][j] / length;
        UpdatableCholesky.rotate(rows[first], rows[second], cosine, sine, 0, x.length);
        rows[second][j] = 0;
        double upper = residual[first];
        residual[first] = cosine * upper + sine * residual[second];
        residual[second] = cosine * residual[second] - sine * upper;
    }

    @Override
    boolean descend() {
        // At that minimiser the members' rows of the residual are −R⁻ᵀ·(their prices).
        double[] left = Vectors.of(x.length, j -> -price(j) * sides[j]);
        double[] goal = new double[members.size()];
        for (int k = 0; k < goal.length; k++) {
            goal[k] = left[members.get(k)] / rows[k][members.get(k)];
            kernels.addScaled(left, -goal[k], rows[k], 0, x.length);
        }
        double[] change = Vectors.of(goal.length, k -> goal[k] - residual[k]);
        double[] direction = backward(change.clone());
        double length = reach(direction, 1);
        for (int k = 0; k < goal.length; k++) {
            residual[k] = goal[k] - (1 - length) * change[k];
        }
        gain += Vectors.squaredNorm(change) * length * (1 - length / 2);
        return !move(direction, length);
    }

    /** One at a time. */
    @Override
    boolean admit() {
        double[] gradient = new double[x.length];
        for (int i = 0; i < rows.length; i++) {
            kernels.addScaled(gradient, residual[i], rows[i], 0, x.length);
        }
        double noise = Math.ulp(1.0) * Math.sqrt(Vectors.squaredNorm(residual));
        double[] slopes = Vectors.of(
                x.length,
                j -> sides[j] != 0 || refused.get(j)
                        ? 0
                        : penalty.descent(0, j, lambda, x[j], gradient[j]) - noise * norms[j] - 1e-13 * price(j));
        for (int j : Vectors.descending(
                IntStream.range(0, x.length).filter(i -> slopes[i] > 0), i -> slopes[i] / norms[i])) {
            double sign = -Math.signum(gradient[j] + price(j) * Math.signum(x[j]));
            refused.set(j);
            if (enter(j, side(j, sign)) || exchange(j, sign)) {
                return true;
            }
        }
        return false;
    }

    /** Only if the penalty falls. */
    private boolean exchange(int entering, double sign) {
        double[] weights = dependence(entering);
        double least = 100 * rounding(entering, weights);
        double[] direction = Vectors.of(
                weights.length, k -> Math.abs(weights[k]) * norms[members.get(k)] > least ? -sign * weights[k] : 0);
        double[] terms = Vectors.of(weights.length, k -> direction[k] * sides[members.get(k)] * price(members.get(k)));
        double slope = sign * side(entering, sign) * price(entering)
                + Arrays.stream(terms).sum();
        double length = slope < -1e-12 * Arrays.stream(terms).map(Math::abs).sum()
                ? exchange(entering, sign, direction, Double.POSITIVE_INFINITY)
                : Double.NaN;
        gain -= Double.isNaN(length) ? 0 : slope * length;
        return !Double.isNaN(length);
    }
}
