package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Householder's reflections make the matrix tridiagonal, and rotations of the implicit QR method make that diagonal. Both are
 * only recorded. The eigenvectors are their product, of which each task makes a few rows at once.
 */
final class SymmetricEigen {
    private static final int MOST_SWEEPS = 60;

    /** The rotations of one sweep, which turn columns first and first + 1, and so on: a cosine and a sine for each. */
    private record Sweep(int first, double[] turns) {}

    private final int size;
    private final Kernels kernels;
    private final Workers workers;

    /** Row i ends as the u of the reflection I − u·uᵀ on the first i unknowns. */
    private final double[][] lower;

    private final double[] diagonal;

    /** Entry i ties unknowns i and i + 1. */
    private final double[] beside;

    private final List<Sweep> sweeps = new ArrayList<>();
    private final double unit;

    SymmetricEigen(double[][] symmetric, Kernels kernels, Workers workers) {
        this.kernels = kernels;
        this.workers = workers;
        size = symmetric.length;
        // A power of two near the largest entry keeps every square in range.
        unit = Math.scalb(
                1.0,
                Math.getExponent(IntStream.range(0, size)
                        .mapToDouble(i -> Math.abs(symmetric[i][i]))
                        .reduce(Double.MIN_NORMAL, Math::max)));
        lower = new double[size][];
        diagonal = new double[size];
        beside = new double[size];
        for (int i = 0; i < size; i++) {
            lower[i] = new double[i + 1];
            kernels.addScaled(lower[i], 1 / unit, symmetric[i], 0, i + 1);
        }
        for (int i = size - 1; i >= 0; i--) {
            int row = i;
            // Through the workers, which is where a solve can be stopped.
            workers.run(1, (task, worker) -> reflect(row));
        }
        for (int last = size - 1, tries = 0; last > 0; ) {
            int first = last;
            while (first > 0 && Math.abs(beside[first - 1]) > Math.ulp(0.25)) {
                first--;
            }
            if (first == last || ++tries > MOST_SWEEPS) {
                last--;
                tries = 0;
            } else {
                sweep(first, last);
            }
        }
    }

    /** Zeroes row i but for its last two entries. With p = A·u − (uᵀA·u/2)·u, the rest of A loses u·pᵀ + p·uᵀ. */
    private void reflect(int i) {
        double[] u = lower[i];
        diagonal[i] = u[i];
        double length = Math.sqrt(kernels.dot(u, u, 0, i));
        if (length < 1e-100) {
            Arrays.fill(u, 0);
            return;
        }
        beside[i - 1] = -Math.copySign(length, u[i - 1]);
        u[i - 1] -= beside[i - 1];
        kernels.divide(u, 0, Math.sqrt(length * Math.abs(u[i - 1])), i);
        double[] p = new double[i];
        for (int j = 0; j < i; j++) {
            kernels.subtractScaled(p, 0, -u[j], lower[j], 0, j);
            p[j] += kernels.dot(lower[j], u, 0, j + 1);
        }
        kernels.subtractScaled(p, 0, kernels.dot(u, p, 0, i) / 2, u, 0, i);
        for (int j = 0; j < i; j++) {
            kernels.subtractScaled(lower[j], 0, u[j], p, 0, j + 1);
            kernels.subtractScaled(lower[j], 0, p[j], u, 0, j + 1);
        }
    }

    /** One step with Wilkinson's shift, which chases a bulge from {@code first} down to {@code last}. */
    private void sweep(int first, int last) {
        double half = (diagonal[last - 1] - diagonal[last]) / 2;
        double tie = beside[last - 1] * beside[last - 1];
        double x = diagonal[first] - diagonal[last] + tie / (half + Math.copySign(Math.sqrt(half * half + tie), half));
        double bulge = beside[first];
        double[] turns = new double[2 * (last - first)];
        for (int k = first; k < last; k++) {
            double length = Math.sqrt(x * x + bulge * bulge);
            double cosine = length == 0 ? 1 : x / length;
            double sine = length == 0 ? 0 : -bulge / length;
            if (k > first) {
                beside[k - 1] = length;
            }
            double apart = diagonal[k] - diagonal[k + 1];
            double moved = sine * (sine * apart + 2 * cosine * beside[k]);
            x = cosine * sine * apart + (cosine * cosine - sine * sine) * beside[k];
            diagonal[k] -= moved;
            diagonal[k + 1] += moved;
            beside[k] = x;
            if (k + 1 < last) {
                bulge = -sine * beside[k + 1];
                beside[k + 1] *= cosine;
            }
            turns[2 * (k - first)] = cosine;
            turns[2 * (k - first) + 1] = sine;
        }
        sweeps.add(new Sweep(first, turns));
    }

    double[] values() {
        return Vectors.of(size, k -> diagonal[k] * unit);
    }

    /** As columns. */
    double[][] vectors() {
        int width = 2 * kernels.vectorLength();
        double[][] rows = new double[size][size];
        workers.run(DenseProduct.blocks(size, width), (task, worker) -> {
            int count = Math.min(width, size - task * width);
            double[] panel = new double[size * width];
            for (int lane = 0; lane < count; lane++) {
                panel[(task * width + lane) * width + lane] = 1;
            }
            for (int i = size - 1; i > 0; i--) {
                reflect(panel, width, lower[i], i);
            }
            sweeps.forEach(sweep -> turn(panel, width, sweep));
            for (int k = 0; k < size * count; k++) {
                rows[task * width + k / size][k % size] = panel[k % size * width + k / size];
            }
        });
        return rows;
    }

    private void reflect(double[] panel, int width, double[] u, int length) {
        double[] products = new double[width];
        for (int k = 0; k < length; k++) {
            kernels.subtractScaled(products, 0, -u[k], panel, k * width, width);
        }
        for (int k = 0; k < length; k++) {
            kernels.subtractScaled(panel, k * width, u[k], products, 0, width);
        }
    }

    private void turn(double[] panel, int width, Sweep sweep) {
        for (int k = 0; 2 * k < sweep.turns.length; k++) {
            kernels.rotate(panel, (sweep.first + k) * width, width, sweep.turns[2 * k], sweep.turns[2 * k + 1]);
        }
    }
}
