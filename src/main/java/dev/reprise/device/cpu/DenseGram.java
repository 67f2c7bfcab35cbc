package dev.reprise.device.cpu;

import dev.reprise.matrix.DenseMatrix;
import java.util.Arrays;

/** A Gram matrix's new rows: panels of the chosen columns are centred and packed in strips, then multiplied by tiles. */
final class DenseGram {
    private static final int PANEL_VALUES = 1536;
    private static final int ROWS_PER_PACKING = 16;

    private final DenseMatrix matrix;
    private final int[] columns;
    private final double[] centres;
    private final int known;
    private final Kernels kernels;
    private final int width;
    private final int firstStrip;
    private final double[][] strips;

    /** For each strip with a new column, its products with the strips up to itself. */
    private final double[][] tiles;

    private int panelStart;
    private int depth;

    DenseGram(DenseMatrix matrix, int[] columns, double[] centres, int known, Kernels kernels) {
        this.matrix = matrix;
        this.columns = columns;
        this.centres = centres;
        this.known = known;
        this.kernels = kernels;
        width = kernels.stripWidth();
        firstStrip = known / width;
        strips = new double[(columns.length + width - 1) / width][PANEL_VALUES];
        tiles = new double[strips.length - firstStrip][];
        Arrays.setAll(tiles, s -> new double[(firstStrip + s + 1) * width * width]);
    }

    double[][] compute(Workers workers) {
        Workers.Task pack = (task, worker) -> pack(task);
        Workers.Task multiply = (task, worker) -> multiply(task);
        for (panelStart = 0; panelStart < matrix.rows(); panelStart += depth) {
            depth = Math.min(PANEL_VALUES / width, matrix.rows() - panelStart);
            workers.run((depth + ROWS_PER_PACKING - 1) / ROWS_PER_PACKING, pack);
            workers.run(tiles.length, multiply);
        }
        double[][] result = new double[columns.length - known][];
        for (int i = known; i < columns.length; i++) {
            result[i - known] = new double[i + 1];
            for (int j = 0; j <= i; j += width) {
                System.arraycopy(
                        tiles[i / width - firstStrip],
                        (j + i % width) * width,
                        result[i - known],
                        j,
                        Math.min(width, i + 1 - j));
            }
        }
        return result;
    }

    private void pack(int task) {
        int first = task * ROWS_PER_PACKING;
        for (int k = first; k < Math.min(depth, first + ROWS_PER_PACKING); k++) {
            double[] row = matrix.values()[panelStart + k];
            for (int s = 0; s < strips.length; s++) {
                double[] strip = strips[s];
                int shift = (k - s) * width;
                for (int j = s * width, end = Math.min(columns.length, j + width); j < end; j++) {
                    strip[shift + j] = row[columns[j]] - centres[j];
                }
            }
        }
    }

    private void multiply(int task) {
        double[] left = strips[firstStrip + task];
        for (int s = 0; s <= firstStrip + task; s++) {
            for (int i = 0; i < width; i += Kernels.GRAM_ROWS) {
                kernels.gramTile(left, i, strips[s], depth, tiles[task], (s * width + i) * width);
            }
        }
    }
}
