package dev.reprise.solve.interior;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;

/**
 * Terms max(high·r, low·r), with r = corner − v: a row's loss, an L1 price, or a wall at a bound. Each splits r into above − below,
 * and has a dual value u between low and high. On the central path, above·(high − u) = below·(u − low) = μ.
 */
final class Corners implements Terms {
    /** Each term's Hessian: one over above/(high − u) + below/(u − low). */
    final double[] curvature;

    private final int[] places;
    private final double[] corners;
    private final double[] low;
    private final double[] high;
    private final double[] above;
    private final double[] below;

    /** high − u, and u − low. Each is kept for itself, since either may be far below the other's rounding. */
    private final double[] headroom;

    private final double[] legroom;
    private final double[] aboveStep;
    private final double[] belowStep;
    private final double[] dualStep;

    /** Starts on the central path at μ. */
    Corners(int[] places, double[] corners, double[] low, double[] high, double[] vector, double mu) {
        this.places = places;
        this.corners = corners;
        this.low = low;
        this.high = high;
        int count = places.length;
        headroom = new double[count];
        legroom = new double[count];
        for (int k = 0; k < count; k++) {
            double range = high[k] - low[k];
            double side = (corners[k] - vector[places[k]]) * range / mu;
            double near = 2 * range / (Math.abs(side) + 2 + Math.sqrt(side * side + 4));
            headroom[k] = side > 0 ? near : range - near;
            legroom[k] = side > 0 ? range - near : near;
        }
        above = Vectors.of(count, k -> mu / headroom[k]);
        below = Vectors.of(count, k -> mu / legroom[k]);
        curvature = new double[count];
        aboveStep = new double[count];
        belowStep = new double[count];
        dualStep = new double[count];
    }

    private double dual(int k) {
        return headroom[k] < legroom[k] ? high[k] - headroom[k] : low[k] + legroom[k];
    }

    @Override
    public int degree() {
        return 2 * places.length;
    }

    @Override
    public void linearize() {
        for (int k = 0; k < curvature.length; k++) {
            curvature[k] = headroom[k] * legroom[k] / (above[k] * legroom[k] + below[k] * headroom[k]);
        }
    }

    @Override
    public void addCurvature(double[][] hessian) {
        for (int k = 0; k < places.length; k++) {
            hessian[places[k]][places[k]] += curvature[k];
        }
    }

    @Override
    public void addDual(double[] sum) {
        for (int k = 0; k < places.length; k++) {
            sum[places[k]] += dual(k);
        }
    }

    @Override
    public void addAimedDual(double[] sum, double mu, double correction) {

        for (int k = 0; k < above.length; k++) {
            aboveStep[k] = (mu + correction * aboveStep[k] * dualStep[k]) / headroom[k] - above[k];
            belowStep[k] = (mu - correction * belowStep[k] * dualStep[k]) / legroom[k] - below[k];
            dualStep[k] = curvature[k] * (belowStep[k] - aboveStep[k]);
        }
        for (int k = 0; k < places.length; k++) {
            sum[places[k]] += dual(k) + dualStep[k];
        }
    }

    @Override
    public void follow(double[] change) {
        for (int k = 0; k < places.length; k++) {
            dualStep[k] -= curvature[k] * change[places[k]];
            // The larger part is found from the smaller, so that their difference stays the residual.
            boolean isAbove = above[k] * legroom[k] > below[k] * headroom[k];
            double smaller = isAbove
                    ? belowStep[k] - below[k] * dualStep[k] / legroom[k]
                    : aboveStep[k] + above[k] * dualStep[k] / headroom[k];
            aboveStep[k] = isAbove ? smaller - change[places[k]] : smaller;
            belowStep[k] = isAbove ? smaller : smaller + change[places[k]];
        }
    }

    /** The largest of {@code least} and each sign·step/value. */
    private static double strain(double least, double sign, double[] steps, double[] values) {
        double largest = least;
        for (int k = 0; k < steps.length; k++) {
            if (sign * steps[k] > largest * values[k]) {
                largest = sign * steps[k] / values[k];
            }
        }
        return largest;
    }

    @Override
    public double primalStrain() {
        return strain(strain(0, -1, aboveStep, above), -1, belowStep, below);
    }

    @Override
    public double dualStrain() {
        return strain(strain(0, 1, dualStep, headroom), -1, dualStep, legroom);
    }

    @Override
    public double gap(double primal, double dual) {
        double sum = 0;
        for (int k = 0; k < above.length; k++) {
            sum += (above[k] + primal * aboveStep[k]) * (headroom[k] - dual * dualStep[k])
                    + (below[k] + primal * belowStep[k]) * (legroom[k] + dual * dualStep[k]);
        }
        return sum;
    }

    @Override
    public void move(double primal, double dual) {
        Kernels kernels = Kernels.scalar();
        kernels.addScaled(above, primal, aboveStep, 0, above.length);
        kernels.addScaled(below, primal, belowStep, 0, above.length);
        kernels.addScaled(headroom, -dual, dualStep, 0, above.length);
        kernels.addScaled(legroom, dual, dualStep, 0, above.length);
    }

    @Override
    public double lagrangian() {
        double sum = 0;
        for (int k = 0; k < above.length; k++) {
            sum += dual(k) * (above[k] - below[k]);
        }
        return sum;
    }

    @Override
    public boolean settle(double[] vector, double near, double scale) {
        boolean settled = true;
        for (int k = 0; k < places.length; k++) {
            if (Math.abs(vector[places[k]] - corners[k]) <= near) {
                vector[places[k]] = corners[k];
            } else {
                settled &= (above[k] + below[k]) * (high[k] - low[k]) > scale * Math.min(headroom[k], legroom[k]);
            }
        }
        return settled;
    }
}
