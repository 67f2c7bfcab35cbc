package dev.reprise.solve.composite;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.ActiveColumns;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One target's way down the LASSO's exact path, by Osborne, Presnell and Turlach's homotopy. Between two events the residual
 * is rest + λ·dual, and the active unknowns are linear in λ. At an event a column enters or leaves.
 */
final class LassoPath {
    private static final int RENEWAL = 32;
    private static final double BLUR = 2e-15;

    /** A point of the path, with the residual over λ there, which is its dual point; and that point with room for rounding. */
    record Point(double[] x, double[] dual, double[] safeDual) {}

    /** The part of b outside the active columns' span, and the direction in which the residual leaves it. */
    final double[] rest;

    double[] dual;
    double lambda = Double.POSITIVE_INFINITY;
    int events;
    private final Dictionary dictionary;
    private final double[] target;
    private final double targetNorm;
    private final Kernels kernels = Kernels.fastest();
    private final ActiveColumns factor = new ActiveColumns();
    private final List<Integer> members = new ArrayList<>();

    /** Each member's sign times its cost; Qᵀb; and R⁻ᵀ times the first. */
    private final List<Double> prices = new ArrayList<>();

    private final double[] projected;
    private final double[] whitened;

    /** The active unknowns are atZero − λ·slopes. */
    private double[] atZero = new double[0];

    private double[] slopes = new double[0];
    private boolean exact;

    /** A member that leaves an exact fit exact had only rounding for its value. The dual point from before that still holds. */
    private @Nullable Point settled;

    private double largestRest;
    private double largestDual;

    LassoPath(Dictionary dictionary, double[] target) {
        this.dictionary = dictionary;
        this.target = target;
        rest = target.clone();
        dual = new double[target.length];
        targetNorm = norm(target);
        exact = targetNorm == 0;
        largestRest = targetNorm;
        projected = new double[Math.min(target.length, dictionary.costs().length) + 1];
        whitened = new double[projected.length];
    }

    private double norm(double[] v) {
        return Math.sqrt(kernels.dot(v, v, 0, v.length));
    }

    int size() {
        return members.size();
    }

    /** 0 once it is only rounding. */
    double restNorm() {
        return exact ? 0 : norm(rest);
    }

    double dualNorm() {
        return norm(dual);
    }

    /** The member that reaches 0 first as λ falls, or −1. */
    int leaving() {
        int first = -1;
        for (int k = 0; k < atZero.length; k++) {
            if (atZero[k] * prices.get(k) < 0
                    && slopes[k] * prices.get(k) < 0
                    && (first < 0 || leavesAt(k) > leavesAt(first))) {
                first = k;
            }
        }
        return first;
    }

    double leavesAt(int position) {
        return position < 0 ? 0 : Math.min(lambda, atZero[position] / slopes[position]);
    }

    /** Returns false if the members make the column up. */
    boolean enter(int column, double sign, double at) {
        int k = size();
        if (!factor.add(dictionary.column().apply(column))) {
            return false;
        }
        members.add(column);
        prices.add(sign * dictionary.costs()[column]);
        double[] direction = factor.direction(k);
        projected[k] = kernels.dot(direction, rest, 0, rest.length);
        whitened[k] = factor.solveTransposed(k, prices.get(k), whitened);
        kernels.addScaled(rest, -projected[k], direction, 0, rest.length);
        kernels.addScaled(dual, whitened[k], direction, 0, dual.length);
        update(at);
        return true;
    }

    void leave(int position) {
        double at = leavesAt(position);
        Point before = exact && settled == null ? at(0) : settled;
        members.remove(position);
        prices.remove(position);
        double[] direction = factor.remove(position, projected, whitened);
        kernels.addScaled(rest, projected[size()], direction, 0, rest.length);
        kernels.addScaled(dual, -whitened[size()], direction, 0, dual.length);
        update(at);
        settled = exact ? before : null;
    }

    private void update(double at) {
        lambda = Math.min(lambda, at);
        events++;
        // Updates round by a share of the largest that these vectors have been, so they are renewed when they have
        // shrunk.
        double restNow = norm(rest);
        double dualNow = norm(dual);
        if (restNow < largestRest / 30 || dualNow < largestDual / 30 || events % RENEWAL == 0) {
            kernels.addScaled(projected, 1, factor.project(rest), 0, size());
            for (int k = 0; k < size(); k++) {
                whitened[k] = factor.solveTransposed(k, prices.get(k), whitened);
            }
            dual = factor.combine(whitened, target.length);
            largestRest = 0;
            largestDual = 0;
        }
        largestRest = Math.max(largestRest, restNow);
        largestDual = Math.max(largestDual, dualNow);
        atZero = factor.solve(projected);
        slopes = factor.solve(whitened);
        double rounding = factor.rounding(targetNorm, atZero);
        exact = norm(rest) <= rounding;
        for (int k = 0; exact && k < size(); k++) {
            atZero[k] = Math.abs(atZero[k]) * dictionary.norms()[members.get(k)] <= rounding ? 0 : atZero[k];
        }
    }

    /** For a λ between the last event and the next. */
    Point at(double value) {
        double[] x = new double[dictionary.costs().length];
        for (int k = 0; k < size(); k++) {
            double unknown = atZero[k] - value * slopes[k];
            x[members.get(k)] = unknown * prices.get(k) < 0 && !dictionary.signed() ? 0 : unknown;
        }
        if (settled != null) {
            return new Point(x, settled.dual, settled.safeDual);
        }
        double[] y = dual.clone();
        if (!exact && value > 0) {
            kernels.addScaled(y, 1 / value, rest, 0, y.length);
        }
        // Rounding must not make a large column seem to break its dual constraint. Such a column's unknown is small, so
        // room costs little.
        double blur = BLUR * norm(y);
        double[] room = new double[size()];
        for (int k = 0; k < size(); k++) {
            double margin = Math.min(1, blur * dictionary.norms()[members.get(k)]);
            // Where the margin matters, so does what the updates have lost.
            double drift = margin < 1e-9
                    ? 0
                    : kernels.dot(dictionary.column().apply(members.get(k)), y, 0, y.length) - prices.get(k);
            room[k] = factor.solveTransposed(k, drift + Math.copySign(margin, prices.get(k)), room);
        }
        double[] safe = y.clone();
        kernels.addScaled(safe, -1, factor.combine(room, y.length), 0, y.length);
        return new Point(x, y, safe);
    }
}
