package dev.reprise.solve.interior;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A group's term price·‖x‖, as price·t with (t, x) in the second-order cone. Its dual point (price, u) lies in that cone too.
 * Steps are scaled by Nesterov and Todd's W, for which W·dual = W⁻¹·primal.
 */
final class GroupCone implements Terms {
    private final int[] members;
    private final double[] primal;
    private final double[] dual;
    private double[] primalStep;
    private double[] dualStep;

    /** W is {@code stretch} times the hyperbolic rotation that takes (1, 0) to {@code axis}. */
    private double[] axis;

    private double stretch = 1;

    /** Starts on the central path at μ. */
    GroupCone(int[] members, double price, double[] unknowns, double mu) {
        this.members = members;
        double[] x = Vectors.pick(unknowns, members);
        double height = (mu + Math.sqrt(mu * mu + 4 * price * price * Vectors.squaredNorm(x))) / (2 * price);
        primal = Vectors.of(x.length + 1, k -> k == 0 ? height : x[k - 1]);
        dual = Vectors.of(x.length + 1, k -> k == 0 ? price : -price * x[k - 1] / height);
        primalStep = new double[primal.length];
        dualStep = new double[primal.length];
        axis = new double[primal.length];
    }

    /** The inner product of all but the first entries. */
    private static double tails(double[] a, double[] b) {
        return Kernels.fastest().dot(a, b, 1, a.length);
    }

    private static double radius(double[] v) {
        double tail = Math.sqrt(tails(v, v));
        return Math.sqrt((v[0] - tail) * (v[0] + tail));
    }

    /** The rotation that takes (1, 0) to a unit vector, or with the sign −1 its inverse, times a factor. */
    private static double[] rotated(double[] v, double[] unit, double sign, double factor) {
        double along = tails(unit, v);
        double share = sign * v[0] + along / (1 + unit[0]);
        return Vectors.of(v.length, k -> factor * (k == 0 ? unit[0] * v[0] + sign * along : v[k] + share * unit[k]));
    }

    private double[] scaled(double[] v) {
        return rotated(v, axis, 1, stretch);
    }

    private double[] unscaled(double[] v) {
        return rotated(v, axis, -1, 1 / stretch);
    }

    @Override
    public int degree() {
        return 1;
    }

    @Override
    public void linearize() {
        double own = radius(primal);
        double other = radius(dual);
        double norm = Math.sqrt(2 + 2 * Math.max(1, gap(0, 0) / own / other));
        axis = Vectors.of(primal.length, k -> (primal[k] / own + (k == 0 ? 1 : -1) * dual[k] / other) / norm);
        stretch = Math.sqrt(own / other);
    }

    /** The first entry of W⁻², times the stretch's square. */
    private double head() {
        return 2 * axis[0] * axis[0] - 1;
    }

    @Override
    public void addCurvature(double[][] hessian) {
        for (int a = 0; a < members.length; a++) {
            double bend = 2 * axis[a + 1] / head();
            for (int b = 0; b < members.length; b++) {
                hessian[members[a]][members[b]] += ((a == b ? 1 : 0) - bend * axis[b + 1]) / (stretch * stretch);
            }
        }
    }

    @Override
    public void addDual(double[] sum) {
        IntStream.range(0, members.length).forEach(k -> sum[members[k]] += dual[k + 1]);
    }

    /** With the Jordan product ∘, the scaled steps' sum d solves point ∘ d = μ·e − point ∘ point − correction. */
    @Override
    public void addAimedDual(double[] sum, double mu, double correction) {
        double[] point = scaled(dual);
        double[] one = rotated(primalStep, axis, -1, correction / stretch);
        double[] other = scaled(dualStep);
        double[] wanted = Vectors.of(
                point.length,
                k -> k == 0 ? mu - one[0] * other[0] - tails(one, other) : -one[0] * other[k] - other[0] * one[k]);
        double first = (point[0] * wanted[0] - tails(point, wanted)) / (radius(primal) * radius(dual));
        double[] aimed =
                unscaled(Vectors.of(point.length, k -> k == 0 ? first : (wanted[k] - first * point[k]) / point[0]));
        // The price stays as it is, which settles the step of t.
        double rise = (aimed[0] - dual[0]) / head();
        primalStep = Vectors.of(point.length, k -> k == 0 ? rise * stretch * stretch : 0);
        dualStep = Vectors.of(point.length, k -> k == 0 ? 0 : aimed[k] - dual[k] + 2 * axis[0] * axis[k] * rise);
        IntStream.range(0, members.length).forEach(k -> sum[members[k]] += dual[k + 1] + dualStep[k + 1]);
    }

    @Override
    public void follow(double[] change) {
        IntStream.range(0, members.length).forEach(k -> primalStep[k + 1] = change[members[k]]);
        double along = 2 * tails(axis, primalStep) / head();
        primalStep[0] += axis[0] * along;
        for (int k = 1; k < dualStep.length; k++) {
            dualStep[k] -= (primalStep[k] - along * axis[k]) / (stretch * stretch);
        }
    }

    /** Seen from where the point is (1, 0), a step leaves the cone at the rate ‖tail‖ − head. */
    private static double strain(double[] point, double[] step) {
        double radius = radius(point);
        double[] seen = rotated(step, Vectors.of(point.length, k -> point[k] / radius), -1, 1 / radius);
        return Math.sqrt(tails(seen, seen)) - seen[0];
    }

    @Override
    public double primalStrain() {
        return strain(primal, primalStep);
    }

    @Override
    public double dualStrain() {
        return strain(dual, dualStep);
    }

    @Override
    public double gap(double primalShare, double dualShare) {
        double sum = 0;
        for (int k = 0; k < primal.length; k++) {
            sum += (primal[k] + primalShare * primalStep[k]) * (dual[k] + dualShare * dualStep[k]);
        }
        return sum;
    }

    @Override
    public void move(double primalShare, double dualShare) {
        Kernels.scalar().addScaled(primal, primalShare, primalStep, 0, primal.length);
        Kernels.scalar().addScaled(dual, dualShare, dualStep, 0, dual.length);
    }

    @Override
    public double lagrangian() {
        return -tails(primal, dual);
    }

    @Override
    public boolean settle(double[] vector, double near, double scale) {
        if (Math.sqrt(tails(primal, primal)) <= near) {
            Arrays.stream(members).forEach(j -> vector[j] = 0);
            return true;
        }
        return primal[0] > scale * (1 - Math.sqrt(tails(dual, dual)) / dual[0]);
    }
}
