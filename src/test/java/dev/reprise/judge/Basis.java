package dev.reprise.judge;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/** The QR factor of some weighted columns above their ridges, by Gram and Schmidt's method, done twice. */
final class Basis {
    /** A combination of columns that is this small beside its terms is only rounding. */
    private static final double ROUNDING = 1e-13;

    final List<Integer> members = new ArrayList<>();
    /** How near the columns that were offered come to being dependent, short of being so exactly. */
    double nearest = 1;

    private final Objective objective;
    private final double[] roots;
    private final int capacity;
    private final List<double[]> orthonormal = new ArrayList<>();
    private final List<double[]> triangle = new ArrayList<>();

    Basis(Objective objective, DD[] predictors, int capacity) {
        this.objective = objective;
        this.capacity = capacity;
        roots = Objective.vector(objective.rows, i -> Math.sqrt(objective.curvature(i, predictors[i])));
    }

    /** Adds a column and returns null; or, if it depends on the members, returns the weights by which they make it up. */
    double[] add(int unknown) {
        int size = members.size();
        double[] rest = new double[roots.length + capacity];
        double squares = 0;
        for (int i = 0; i < roots.length; i++) {
            rest[i] = roots[i] * objective.entry(i, unknown).doubleValue();
            squares += roots[i] * roots[i];
        }
        rest[roots.length + size] = Math.sqrt(objective.l2[unknown]);
        double[] above = new double[size + 1];
        for (int k = 0; k < 2 * size; k++) {
            double[] earlier = orthonormal.get(k % size);
            double share = dot(earlier, rest);
            above[k % size] += share;
            for (int i = 0; i < rest.length; i++) {
                rest[i] -= share * earlier[i];
            }
        }
        above[size] = Math.sqrt(dot(rest, rest));
        double[] weights = backward(above);
        double terms = objective.sizes[unknown]
                + IntStream.range(0, size)
                        .mapToDouble(k -> Math.abs(weights[k]) * objective.sizes[members.get(k)])
                        .sum();
        double distance = above[size] / terms / Math.sqrt(squares);
        nearest = distance > ROUNDING / 300 ? Math.min(nearest, distance) : nearest;
        if (!(distance > ROUNDING)) {
            return weights;
        }
        members.add(unknown);
        orthonormal.add(Objective.vector(rest.length, i -> rest[i] / above[size]));
        triangle.add(above);
        return null;
    }

    /** R⁻ᵀv. */
    double[] forward(double[] v) {
        double[] solved = new double[members.size()];
        for (int k = 0; k < solved.length; k++) {
            double sum = v[k];
            for (int j = 0; j < k; j++) {
                sum -= triangle.get(k)[j] * solved[j];
            }
            solved[k] = sum / triangle.get(k)[k];
        }
        return solved;
    }

    /** R⁻¹v. */
    double[] backward(double[] v) {
        double[] solved = Objective.vector(members.size(), k -> v[k]);
        for (int k = solved.length - 1; k >= 0; k--) {
            solved[k] /= triangle.get(k)[k];
            for (int j = 0; j < k; j++) {
                solved[j] -= triangle.get(k)[j] * solved[k];
            }
        }
        return solved;
    }

    static double dot(double[] a, double[] b) {
        double sum = 0;
        for (int i = 0; i < a.length; i++) {
            sum += a[i] * b[i];
        }
        return sum;
    }
}
