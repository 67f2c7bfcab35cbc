package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.FloatMatrix;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A Gram matrix's new rows. A slab of the data's rows at a time is centred and packed, and its new columns are multiplied by panels of all the columns. */
final class DenseGram {
    /** A panel of this many values stays in the first-level cache. */
    private static final int PANEL_VALUES = 4096;

    private static final int ROWS_PER_PACKING = 32;

    private final DenseRows matrix;
    /** Those with any weight. */
    private final int[] rows;

    private final double @Nullable [] weights;
    private final int[] columns;
    private final double[] centres;
    private final int known;
    private final Kernels kernels;
    private final int width;
    private final double[][] panels;
    /** The new columns of the slab, each as a row. */
    private final double[][] fresh;
    /** For each panel, its products with the new columns from {@link #firstRow} on. */
    private final double[][] sums;

    private int slabStart;
    private int depth;

    DenseGram(
            DenseRows matrix,
            int[] columns,
            double[] centres,
            int known,
            double @Nullable [] weights,
            Kernels kernels) {
        this.weights = weights;
        rows = IntStream.range(0, matrix.rows())
                .filter(i -> weights == null || weights[i] > 0)
                .toArray();
        this.matrix = matrix;
        this.columns = columns;
        this.centres = centres;
        this.known = known;
        this.kernels = kernels;
        width = 2 * kernels.vectorLength();
        int deepest = Math.min(rows.length, Math.min(512, PANEL_VALUES / width));
        panels = new double[DenseProduct.blocks(columns.length, width)][DenseProduct.LEAD + deepest * width];
        fresh = new double[columns.length - known][deepest];
        sums = new double[panels.length][];
        for (int p = 0; p < sums.length; p++) {
            sums[p] = new double[(columns.length - firstRow(p) + Kernels.TILE_ROWS) * width];
        }
    }

    private int firstRow(int panel) {
        return Math.max(known, panel * width);
    }

    double[][] compute(Workers workers) {
        double[][] scratch = new double[workers.count()][matrix instanceof FloatMatrix ? matrix.columns() : 0];
        Workers.Task pack = (task, worker) -> pack(task, scratch[worker]);
        // Tasks run from the last down, and the first panels are the longest.
        Workers.Task multiply = (task, worker) -> multiply(panels.length - 1 - task);
        for (slabStart = 0; slabStart < rows.length && fresh.length > 0; slabStart += depth) {
            depth = Math.min(fresh[0].length, rows.length - slabStart);
            workers.run(DenseProduct.blocks(depth, ROWS_PER_PACKING), pack);
            workers.run(panels.length, multiply);
        }
        double[][] result = new double[fresh.length][];
        for (int i = known; i < columns.length; i++) {
            result[i - known] = new double[i + 1];
            for (int j = 0; j <= i; j += width) {
                System.arraycopy(
                        sums[j / width],
                        (i - firstRow(j / width)) * width,
                        result[i - known],
                        j,
                        Math.min(width, i + 1 - j));
            }
        }
        return result;
    }

    private void pack(int task, double[] scratch) {
        int first = task * ROWS_PER_PACKING;
        int end = Math.min(depth, first + ROWS_PER_PACKING);
        for (int k = first; k < end; k++) {
            double[] row = matrix.row(rows[slabStart + k], scratch);
            double root = weights == null ? 1 : Math.sqrt(weights[rows[slabStart + k]]);
            for (int p = 0; p < panels.length; p++) {
                double[] panel = panels[p];
                int shift = DenseProduct.LEAD + (k - p) * width;
                for (int j = p * width, stop = Math.min(columns.length, j + width); j < stop; j++) {
                    panel[shift + j] = root * (row[columns[j]] - centres[j]);
                }
            }
        }
        for (int j = known; j < columns.length; j++) {
            double[] panel = panels[j / width];
            double[] column = fresh[j - known];
            int shift = DenseProduct.LEAD + j % width;
            for (int k = first; k < end; k++) {
                column[k] = panel[shift + k * width];
            }
        }
    }

    private void multiply(int panel) {
        double[][] tile = new double[Kernels.TILE_ROWS][];
        for (int row = firstRow(panel); row < columns.length; row += kernels.multiplyRows(width)) {
            for (int i = 0; i < tile.length; i++) {
                tile[i] = fresh[Math.min(row + i, columns.length - 1) - known];
            }
            kernels.multiplyTile(
                    tile,
                    panels[panel],
                    DenseProduct.LEAD,
                    width,
                    0,
                    depth,
                    sums[panel],
                    (row - firstRow(panel)) * width);
        }
    }
}
