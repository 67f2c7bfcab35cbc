package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;

/**
 * g = Aᵀ·r for a tall sparse A, by its rows: r streams by once, and the sums that are hit at random are short enough to
 * stay in cache. Each part of the rows has sums of its own, which are then added in order.
 */
final class SparseScatter implements IntConsumer, Workers.Task {
    private static final int MOST_PARTS = 16;
    private static final int MERGED_PER_TASK = 8192;

    /** Below this many rows r itself stays in cache, and gathering from it is quicker. */
    private static final int FEWEST_ROWS = 100_000;

    private final SparseMatrix matrix;
    private final double[] input;
    private final Kernels kernels;
    private final Workers workers;
    private final int[] starts;
    private final double[][] sums;
    private final Workers.Task merge = this::merge;
    private int width;

    SparseScatter(SparseMatrix matrix, double[] input, double[] output, Kernels kernels, Workers workers) {
        this.matrix = matrix;
        this.input = input;
        this.kernels = kernels;
        this.workers = workers;
        sums = new double[Math.min(MOST_PARTS, Integer.highestOneBit(matrix.rows() / matrix.columns() / 4))][];
        for (int part = 0; part < sums.length; part++) {
            sums[part] = part == 0 ? output : new double[output.length];
        }
        starts = SparseProduct.balance(matrix, sums.length);
    }

    static boolean suits(SparseMatrix matrix) {
        return matrix.rows() >= FEWEST_ROWS && matrix.rows() / matrix.columns() >= 8;
    }

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        workers.run(sums.length, this);
        workers.run(DenseProduct.blocks(matrix.columns() * width, MERGED_PER_TASK), merge);
    }

    @Override
    public void run(int part, int worker) {
        Arrays.fill(sums[part], 0, matrix.columns() * width, 0);
        for (int row = starts[part]; row < starts[part + 1]; row++) {
            kernels.scatterRow(matrix, row, input, sums[part], width, 0);
        }
    }

    private void merge(int task, int worker) {
        int end = Math.min(matrix.columns() * width, (task + 1) * MERGED_PER_TASK);
        for (int part = 1; part < sums.length; part++) {
            kernels.addScaled(sums[0], 1, sums[part], task * MERGED_PER_TASK, end);
        }
    }
}
