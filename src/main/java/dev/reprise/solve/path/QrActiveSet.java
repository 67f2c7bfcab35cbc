package dev.reprise.solve.path;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.glm.Coordinates;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.PivotedFactor;
import dev.reprise.solve.linear.UpdatableCholesky;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Minimises ‖z + R·(x − x₀)‖²/2 plus an L1 penalty, within bounds, by Lawson and Hanson's active-set method. Rotations keep
 * the members' columns triangular. Nothing is squared, so columns may be as close as the data can tell.
 */
final class QrActiveSet {
    /** The point, and how far the objective has fallen on the way to it. */
    final double[] x;

    double gain;

    private final Kernels kernels = Kernels.fastest();
    private final PivotedFactor factor;
    private final Coordinates coordinates;
    private final double lambda;
    private final double[][] rows;
    private final double[] residual;
    private final double[] norms;
    private final List<Integer> members = new ArrayList<>();
    /** For a member, the side of zero that its piece is on; 0 for the others. */
    private final double[] sides;
    /** Violators that gained nothing when they were last tried. */
    private final BitSet refused = new BitSet();
    /** The columns that are not the factor's pivots, and whether one of them has been a member. */
    private final BitSet dependent = new BitSet();

    private boolean leftPivots;

    /** {@code gradient} is that of the smooth part at {@code start}. The penalty is fold 0's. */
    QrActiveSet(PivotedFactor factor, double[] gradient, double[] start, Coordinates coordinates, double lambda) {
        this.coordinates = coordinates;
        this.lambda = lambda;
        this.factor = factor;
        x = start.clone();
        rows = factor.root();
        residual = factor.whiten(gradient);
        sides = new double[x.length];
        norms = new double[x.length];
        for (double[] row : rows) {
            Arrays.setAll(norms, j -> norms[j] + row[j] * row[j]);
        }
        Arrays.setAll(norms, j -> Math.sqrt(norms[j]));
        int[] order = factor.order();
        Arrays.stream(order).skip(factor.rank()).forEach(dependent::set);
        for (int j : order) {
            if (coordinates.penalty().inside(0, j, lambda, x[j]) && independent(j)) {
                add(j, x[j] < 0 ? -1 : 1);
            }
        }
    }

    /** Returns whether it reached the optimum. */
    boolean solve(Watch watch) {
        for (int steps = 0; steps < 20 * x.length + 100 && (steps < 20 || watch.stop() == null); steps++) {
            double before = gain;
            if (descend() && !admit()) {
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
        return Vectors.of(members.size(), k -> Math.abs(rows[k][members.get(k)]) / factor.size(members.get(k)));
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

    private double price(int j) {
        return lambda * coordinates.penalty().l1(0, j);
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
        return PivotedFactor.PRODUCT_ROUNDING
                / 4
                * Math.hypot(
                        norms[j],
                        Math.sqrt(Vectors.squaredNorm(
                                Vectors.of(weights.length, k -> weights[k] * norms[members.get(k)]))));
    }

    private boolean independent(int j) {
        if (!dependent.get(j) && !leftPivots) {
            return true;
        }
        double distance = length(j, members.size());
        return distance > 1e-4 * norms[j] || distance > 0 && distance > rounding(j, dependence(j));
    }

    private void add(int j, double side) {
        for (int i = members.size() + 1; i < rows.length; i++) {
            rotate(members.size(), i, j);
        }
        members.add(j);
        leftPivots |= dependent.get(j);
        sides[j] = side;
    }

    private void remove(int position) {
        sides[members.remove(position)] = 0;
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

    /** Moves toward the minimiser over the members, as far as their pieces go. Returns whether it got there. */
    private boolean descend() {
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

    private double end(int position, double direction) {
        int j = members.get(position);
        return coordinates.penalty().pieceEnd(0, j, lambda, sides[j], direction);
    }

    private double room(int position, double direction) {
        return direction == 0
                ? Double.POSITIVE_INFINITY
                : Math.abs((end(position, direction) - x[members.get(position)]) / direction);
    }

    private double reach(double[] direction, double limit) {
        return IntStream.range(0, direction.length)
                .mapToDouble(k -> room(k, direction[k]))
                .reduce(limit, Math::min);
    }

    /** Returns whether any member came to the end of its piece, where it now rests. */
    private boolean move(double[] direction, double length) {
        for (int k = direction.length - 1; k >= 0; k--) {
            int j = members.get(k);
            if (room(k, direction[k]) <= length) {
                x[j] = end(k, direction[k]);
                remove(k);
            } else {
                x[j] = coordinates.penalty().clamp(0, j, x[j] + length * direction[k]);
            }
        }
        return members.size() < direction.length;
    }

    /** Brings in the worst violator that can help. Returns false if there is none. */
    private boolean admit() {
        double[] gradient = new double[x.length];
        for (int i = 0; i < rows.length; i++) {
            kernels.addScaled(gradient, residual[i], rows[i], 0, x.length);
        }
        double noise = Math.ulp(1.0) * Math.sqrt(Vectors.squaredNorm(residual));
        double[] slopes = Vectors.of(
                x.length,
                j -> sides[j] != 0 || refused.get(j)
                        ? 0
                        : coordinates.penalty().descent(0, j, lambda, x[j], gradient[j])
                                - noise * norms[j]
                                - 1e-13 * price(j));
        for (int j : Vectors.descending(
                IntStream.range(0, x.length).filter(i -> slopes[i] > 0), i -> slopes[i] / norms[i])) {
            double sign = -Math.signum(gradient[j] + price(j) * Math.signum(x[j]));
            double side = x[j] != 0 ? Math.signum(x[j]) : sign;
            refused.set(j);
            if (independent(j)) {
                add(j, side);
                return true;
            }
            if (exchange(j, sign, side)) {
                return true;
            }
        }
        return false;
    }

    /** A violator in the members' span enters along the direction that leaves the fit as it is, if the penalty falls. */
    private boolean exchange(int entering, double sign, double side) {
        double[] weights = dependence(entering);
        double least = 100 * rounding(entering, weights);
        double[] direction = Vectors.of(
                weights.length, k -> Math.abs(weights[k]) * norms[members.get(k)] > least ? -sign * weights[k] : 0);
        double[] terms = Vectors.of(weights.length, k -> direction[k] * sides[members.get(k)] * price(members.get(k)));
        double slope = sign * side * price(entering) + Arrays.stream(terms).sum();
        double end = coordinates.penalty().pieceEnd(0, entering, lambda, side, sign);
        double limit = Math.abs(end - x[entering]);
        double length = reach(direction, limit);
        if (!(slope < -1e-12 * Arrays.stream(terms).map(Math::abs).sum()) || Double.isInfinite(length)) {
            return false;
        }
        gain -= slope * length;
        move(direction, length);
        x[entering] = length == limit ? end : x[entering] + sign * length;
        if (length < limit && independent(entering)) {
            add(entering, side);
        }
        return true;
    }
}
