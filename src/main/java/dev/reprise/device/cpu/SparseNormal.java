package dev.reprise.device.cpu;

import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Aᵀ·diag(weights)·A for a sparse A, in one sweep: each row's product is scattered at once, so nothing as long as a column is
 * stored. A task takes a cache line of lanes, or a single one, through one part of the rows, and the parts are then added in order.
 */
record SparseNormal(SparseMatrix matrix, double @Nullable [] weights, Kernels kernels) implements CpuOperator {
    private static final int MOST_TASKS = 16;

    /** With fewer for each column, adding a part's sums would rival making them. */
    private static final int ENTRIES_PER_SUM = 16;

    @Override
    public int rows() {
        return matrix.columns();
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on) {
        LanePanels panels = new LanePanels(lanes, left -> left > 3 ? Kernels.LINE : 1);
        panels.split(lanes);
        // The split must not depend on the threads, or the sums would.
        int parts = Integer.highestOneBit((int) Math.max(
                1, Math.min(MOST_TASKS / panels.count, matrix.entries() / ENTRIES_PER_SUM / Math.max(rows(), 4096))));
        int[] starts = SparseProduct.balance(matrix, parts);
        double[][] packed = new double[lanes][0];
        double[][][] sums = new double[lanes][][];
        Workers.Task pack = (panel, worker) -> {
            int length = DenseProduct.LEAD + rows() * panels.widths[panel];
            if (packed[panel].length < length) {
                packed[panel] = new double[length];
                sums[panel] = new double[parts][length];
            }
            panels.pack(panel, input, rows(), packed[panel]);
        };
        Workers.Task multiply = (task, worker) -> {
            int panel = panels.count - 1 - task / parts;
            int part = task % parts;
            Arrays.fill(sums[panel][part], 0, DenseProduct.LEAD + rows() * panels.widths[panel], 0);
            kernels.normalRows(
                    matrix,
                    starts[part],
                    starts[part + 1],
                    weights,
                    packed[panel],
                    sums[panel][part],
                    panels.widths[panel]);
        };
        Workers.Task merge = (panel, worker) -> {
            for (int part = 1; part < parts; part++) {
                kernels.addScaled(
                        sums[panel][0], 1, sums[panel][part], 0, DenseProduct.LEAD + rows() * panels.widths[panel]);
            }
            panels.unpack(panel, sums[panel][0], rows(), output);
        };
        return width -> {
            panels.split(width);
            on.run(panels.count, pack);
            on.run(panels.count * parts, multiply);
            on.run(panels.count, merge);
        };
    }
}
