package dev.reprise.device.cpu;

import dev.reprise.device.Algebra;
import dev.reprise.device.Workers;
import java.util.Arrays;

/**
 * Cholesky's method in place, a block of columns at a time. Each block first loses what all the earlier columns explain,
 * which is nearly all the work, and is done by the products' register tiles.
 */
final class BlockedCholesky {
    private static final int BLOCK = 128;

    /** A task's rows, over a slab of so many columns, stay in the second-level cache. */
    private static final int TASK_ROWS = 96;

    private static final int SLAB = 256;

    private final double[][] lower;
    private final double[] floors;
    private final Kernels kernels;
    private final Workers workers;
    private final int width;

    /** The block's own rows, negated, with a few of them side by side in each panel. */
    private final double[][] panels;

    /** For each worker and panel, the sums of a task's rows. */
    private final double[][][] sums;

    private int start;
    private int end;

    BlockedCholesky(double[][] lower, double[] floors, Kernels kernels, Workers workers) {
        this.lower = lower;
        this.floors = floors;
        this.kernels = kernels;
        this.workers = workers;
        width = 2 * kernels.vectorLength();
        int count = lower.length > BLOCK ? BLOCK / width : 0;
        panels = new double[count][DenseProduct.LEAD + lower.length * width];
        sums = new double[workers.count()][count][(TASK_ROWS + Kernels.TILE_ROWS) * width];
    }

    void factor() {
        for (start = 0; start < lower.length; start = end) {
            end = Math.min(lower.length, start + BLOCK);
            int count = DenseProduct.blocks(end - start, width);
            if (start > 0) {
                workers.run(count, (panel, worker) -> pack(panel, 0, start));
                workers.run(DenseProduct.blocks(lower.length - start, TASK_ROWS), this::subtractEarlier);
            }
            factorDiagonal();
            if (end < lower.length) {
                workers.run(count, (panel, worker) -> pack(panel, start, start + panel * width));
                workers.run(DenseProduct.blocks(lower.length - end, TASK_ROWS), this::solveBelow);
            }
        }
    }

    private void pack(int panel, int from, int to) {
        for (int lane = 0; lane < width; lane++) {
            double[] row = lower[Math.min(end - 1, start + panel * width + lane)];
            double[] packed = panels[panel];
            for (int k = from; k < to; k++) {
                packed[DenseProduct.LEAD + k * width + lane] = -row[k];
            }
        }
    }

    private void subtractEarlier(int task, int worker) {
        int first = start + task * TASK_ROWS;
        int last = Math.min(lower.length, first + TASK_ROWS);
        int count = DenseProduct.blocks(end - start, width);
        for (int from = 0; from < start; from += SLAB) {
            for (int panel = 0; panel < count; panel++) {
                multiply(first, last, panel, from, Math.min(start, from + SLAB), sums[worker][panel]);
            }
        }
        for (int panel = 0; panel < count; panel++) {
            addSums(first, last, panel, sums[worker][panel]);
        }
    }

    private void multiply(int first, int last, int panel, int from, int to, double[] out) {
        double[][] tile = new double[Kernels.TILE_ROWS][];
        for (int row = first; row < last; row += kernels.multiplyRows(width)) {
            for (int i = 0; i < tile.length; i++) {
                tile[i] = lower[Math.min(row + i, last - 1)];
            }
            kernels.multiplyTile(tile, panels[panel], DenseProduct.LEAD, width, from, to, out, (row - first) * width);
        }
    }

    /** Leaves the sums zero again. */
    private void addSums(int first, int last, int panel, double[] out) {
        int column = start + panel * width;
        for (int i = first; i < last; i++) {
            double[] row = lower[i];
            int shift = (i - first) * width - column;
            for (int j = column, stop = Math.min(i + 1, column + width); j < stop; j++) {
                row[j] += out[shift + j];
            }
        }
        Arrays.fill(out, 0);
    }

    private void factorDiagonal() {
        for (int j = start; j < end; j++) {
            double[] pivot = lower[j];
            double squares = pivot[j] - kernels.dot(pivot, pivot, start, j);
            pivot[j] = squares > floors[j] ? Math.sqrt(squares) : Algebra.LEFT_OUT;
            for (int i = j + 1; i < end; i++) {
                lower[i][j] = (lower[i][j] - kernels.dot(lower[i], pivot, start, j)) / pivot[j];
            }
        }
    }

    private void solveBelow(int task, int worker) {
        int first = end + task * TASK_ROWS;
        int last = Math.min(lower.length, first + TASK_ROWS);
        for (int panel = 0; panel < panels.length; panel++) {
            int column = start + panel * width;
            multiply(first, last, panel, start, column, sums[worker][0]);
            addSums(first, last, panel, sums[worker][0]);
            for (int j = column; j < column + width; j++) {
                substitute(first, last, column, j);
            }
        }
    }

    private void substitute(int first, int last, int from, int j) {
        double[] pivot = lower[j];
        for (int i = first; i < last; i++) {
            double[] row = lower[i];
            double rest = row[j];
            for (int k = from; k < j; k++) {
                rest -= row[k] * pivot[k];
            }
            row[j] = rest / pivot[j];
        }
    }
}
