package dev.reprise.device.cpu.factor;

import dev.reprise.device.cpu.Kernels;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A thin QR factor of some columns that come and go. It never squares them, so they may be as close as the data can tell. */
public final class ActiveColumns {
    /** A combination of columns that is this small beside its terms is rounding. */
    private static final double ROUNDING = 2e-15;

    private final Kernels kernels = Kernels.fastest();
    private final List<double[]> q = new ArrayList<>();

    /** The columns of R. */
    private final List<double[]> r = new ArrayList<>();

    private final List<Double> norms = new ArrayList<>();

    public int size() {
        return q.size();
    }

    /** Takes from v its part in the columns' span, and returns that part's weights on Q. */
    public double[] project(double[] v) {
        double[] weights = new double[size() + 1];
        double before;
        double after = kernels.dot(v, v, 0, v.length);
        int passes = 0;
        // A pass that takes most of a vector away leaves rounding that the next one removes.
        do {
            before = after;
            for (int k = 0; k < size(); k++) {
                double share = kernels.dot(q.get(k), v, 0, v.length);
                weights[k] += share;
                kernels.addScaled(v, -share, q.get(k), 0, v.length);
            }
            after = kernels.dot(v, v, 0, v.length);
        } while (after < before / 100 && ++passes < 3);
        return weights;
    }

    /** Adds a column at the end, unless the others make it up. It is overwritten. */
    public boolean add(double[] column) {
        return add(column, 0);
    }

    /** For a column that has the rounding of one of a larger {@code size}. */
    public boolean add(double[] column, double size) {
        double norm = Math.max(size, Math.sqrt(kernels.dot(column, column, 0, column.length)));
        double[] above = project(column);
        double distance = Math.sqrt(kernels.dot(column, column, 0, column.length));
        if (size() == column.length || distance < 1e-6 * norm && distance <= rounding(norm, solve(above))) {
            return false;
        }
        above[size()] = distance;
        Arrays.setAll(column, i -> column[i] / distance);
        q.add(column);
        r.add(above);
        norms.add(norm);
        return true;
    }

    /** What rounding leaves of a vector of this norm, less these multiples of the columns. */
    public double rounding(double norm, double[] multiples) {
        double terms = norm;
        for (int k = 0; k < size(); k++) {
            terms += Math.abs(multiples[k]) * norms.get(k);
        }
        return ROUNDING * terms;
    }

    public double[] direction(int position) {
        return q.get(position);
    }

    /** Rotates {@code carried}, which holds weights on Q, along with Q. Returns the direction that has left the span. */
    public double[] remove(int position, double[]... carried) {
        r.remove(position);
        norms.remove(position);
        for (int k = position; k < r.size(); k++) {
            double length = Math.hypot(r.get(k)[k], r.get(k)[k + 1]);
            double cosine = r.get(k)[k] / length;
            double sine = r.get(k)[k + 1] / length;
            for (int j = k; j < r.size() + carried.length; j++) {
                double[] column = j < r.size() ? r.get(j) : carried[j - r.size()];
                double upper = column[k];
                column[k] = cosine * upper + sine * column[k + 1];
                column[k + 1] = cosine * column[k + 1] - sine * upper;
            }
            rotate(q.get(k), q.get(k + 1), cosine, sine);
        }
        return q.remove(q.size() - 1);
    }

    private static void rotate(double[] one, double[] other, double cosine, double sine) {
        for (int i = 0; i < one.length; i++) {
            double u = one[i];
            one[i] = cosine * u + sine * other[i];
            other[i] = cosine * other[i] - sine * u;
        }
    }

    /** R⁻¹z. */
    public double[] solve(double[] z) {
        double[] x = Arrays.copyOf(z, size());
        for (int k = x.length - 1; k >= 0; k--) {
            x[k] /= r.get(k)[k];
            kernels.addScaled(x, -x[k], r.get(k), 0, k);
        }
        return x;
    }

    /** Entry k of R⁻ᵀg, from g's own entry and the earlier ones of the result. */
    public double solveTransposed(int k, double entry, double[] earlier) {
        return (entry - kernels.dot(r.get(k), earlier, 0, k)) / r.get(k)[k];
    }

    /** Q·z. */
    public double[] combine(double[] z, int length) {
        double[] sum = new double[length];
        for (int k = 0; k < size(); k++) {
            kernels.addScaled(sum, z[k], q.get(k), 0, length);
        }
        return sum;
    }
}
