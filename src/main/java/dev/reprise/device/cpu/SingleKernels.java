package dev.reprise.device.cpu;

import java.util.Arrays;

/** The inner loops in single precision, in plain scalar form. Vectors run along the matrix's rows. */
class SingleKernels {
    /** Matrix rows in a tile. */
    static final int ROWS = 4;
    /** Scratch for {@link #dots}: its sums, with room to spill any processor's vectors. */
    static final int SUMS = 2 * ROWS * 64;
    /** out[i] = a[i]·x and out[ROWS + i] = a[i]·y. */
    void dots(float[][] a, float[] x, float[] y, float[] out) {
        Arrays.fill(out, 0, 2 * ROWS, 0);
        addDots(a, x, y, out, 0);
    }

    final void addDots(float[][] a, float[] x, float[] y, float[] out, int from) {
        for (int i = 0; i < ROWS; i++) {
            for (int k = from; k < x.length; k++) {
                out[i] += a[i][k] * x[k];
                out[ROWS + i] += a[i][k] * y[k];
            }
        }
    }
    /** x += Σ weights[i]·a[i] and y += Σ weights[ROWS + i]·a[i], over [from, to). */
    void addRows(float[][] a, float[] weights, float[] x, float[] y, int from, int to) {
        for (int i = 0; i < ROWS; i++) {
            for (int k = from; k < to; k++) {
                x[k] += weights[i] * a[i][k];
                y[k] += weights[ROWS + i] * a[i][k];
            }
        }
    }
    /** The product of stored values [from, to) of a sparse matrix with a block, from {@code firstLane} on. */
    void sparseRow(int[] indices, float[] values, int from, int to, float[] x, float[] out, int lanes, int firstLane) {
        for (int lane = firstLane; lane < lanes; lane++) {
            float sum = 0;
            for (int k = from; k < to; k++) {
                sum += values[k] * x[indices[k] * lanes + lane];
            }
            out[lane] = sum;
        }
    }
    /** out = row over [from, to). */
    void widen(float[] row, double[] out, int from, int to) {
        for (int k = from; k < to; k++) {
            out[k] = row[k];
        }
    }
}
