package dev.reprise.device.cpu;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Workers;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.Vectors;
import org.jspecify.annotations.Nullable;

/** A Gram matrix's new rows. A slab of the data at a time is centred and packed, and its new vectors are multiplied by panels of all the vectors. */
abstract class DenseGram {
    /** A panel of this many values stays in the first-level cache. */
    private static final int PANEL_VALUES = 4096;

    /** A task's panels take turns on so many of the new vectors, which stay in the second-level cache. */
    private static final int SWEEP = 96;

    final int count;
    final int known;
    final int width;
    final double[][] panels;

    /** The slab's part of each new vector. */
    final double[][] fresh;

    int slabStart;
    int depth;
    private final int length;
    private final int taskPanels;
    private final Kernels kernels;

    /** For each panel, its products with the new vectors from {@link #firstRow} on. */
    private final double[][] sums;

    DenseGram(int count, int known, int length, Kernels kernels) {
        this.count = count;
        this.known = known;
        this.length = length;
        this.kernels = kernels;
        width = 2 * kernels.vectorLength();
        int deepest = Math.min(length, Math.min(512, PANEL_VALUES / width));
        panels = new double[DenseProduct.blocks(count, width)][DenseProduct.LEAD + deepest * width];
        taskPanels = Math.max(1, Math.min(8, panels.length / 16));
        fresh = new double[count - known][deepest];
        sums = new double[panels.length][];
        for (int p = 0; p < sums.length; p++) {
            sums[p] = new double[(count - firstRow(p) + Kernels.TILE_ROWS) * width];
        }
    }

    /** Fills {@link #panels} and {@link #fresh} from the slab. */
    abstract void pack(Workers workers);

    private int firstRow(int panel) {
        return Math.max(known, panel * width);
    }

    double[][] compute(Workers workers) {
        int tasks = DenseProduct.blocks(panels.length, taskPanels);
        // Tasks run from the last down, and the first panels are the longest.
        Workers.Task multiply = (task, worker) -> multiply((tasks - 1 - task) * taskPanels);
        for (slabStart = 0; slabStart < length && fresh.length > 0; slabStart += depth) {
            depth = Math.min(fresh[0].length, length - slabStart);
            pack(workers);
            workers.run(tasks, multiply);
        }
        double[][] result = new double[fresh.length][];
        for (int i = known; i < count; i++) {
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

    private void multiply(int firstPanel) {
        double[][] tile = new double[Kernels.TILE_ROWS][];
        for (int done = 0; firstRow(firstPanel) + done < count; done += SWEEP) {
            for (int panel = firstPanel; panel < Math.min(panels.length, firstPanel + taskPanels); panel++) {
                int top = firstRow(panel);
                for (int row = top + done;
                        row < Math.min(count, top + done + SWEEP);
                        row += kernels.multiplyRows(width)) {
                    for (int i = 0; i < tile.length; i++) {
                        tile[i] = fresh[Math.min(row + i, count - 1) - known];
                    }
                    kernels.multiplyTile(
                            tile, panels[panel], DenseProduct.LEAD, width, 0, depth, sums[panel], (row - top) * width);
                }
            }
        }
    }

    /** The vectors are columns, over the rows that have any weight. */
    static final class OfColumns extends DenseGram {
        private static final int ROWS_PER_PACKING = 32;

        private final DenseRows matrix;
        private final int[] rows;
        private final double @Nullable [] weights;
        private final int[] columns;
        private final double[] centres;

        OfColumns(
                DenseRows matrix,
                int[] rows,
                int[] columns,
                double[] centres,
                int known,
                double @Nullable [] weights,
                Kernels kernels) {
            super(columns.length, known, rows.length, kernels);
            this.matrix = matrix;
            this.rows = rows;
            this.weights = weights;
            this.columns = columns;
            this.centres = centres;
        }

        @Override
        void pack(Workers workers) {
            workers.run(DenseProduct.blocks(depth, ROWS_PER_PACKING), (task, worker) -> pack(task * ROWS_PER_PACKING));
        }

        private void pack(int first) {
            double[] scratch = new double[matrix instanceof DenseMatrix ? 0 : matrix.columns()];
            int end = Math.min(depth, first + ROWS_PER_PACKING);
            for (int k = first; k < end; k++) {
                double[] row = matrix.row(rows[slabStart + k], scratch);
                double root = weights == null ? 1 : Math.sqrt(weights[rows[slabStart + k]]);
                for (int p = 0; p < panels.length; p++) {
                    double[] panel = panels[p];
                    int shift = DenseProduct.LEAD + (k - p) * width;
                    for (int j = p * width, stop = Math.min(count, j + width); j < stop; j++) {
                        panel[shift + j] = root * (row[columns[j]] - centres[j]);
                    }
                }
            }
            for (int j = known; j < count; j++) {
                double[] panel = panels[j / width];
                double[] column = fresh[j - known];
                int shift = DenseProduct.LEAD + j % width;
                for (int k = first; k < end; k++) {
                    column[k] = panel[shift + k * width];
                }
            }
        }
    }

    /** The vectors are rows, with the columns centred and scaled. */
    static final class OfRows extends DenseGram {
        private final DenseRows matrix;
        private final int[] rows;
        private final double[] centres;
        private final double[] scales;
        private double[][] scratch = new double[0][];

        OfRows(DenseRows matrix, int[] rows, CentredMatrix view, Kernels kernels) {
            super(rows.length, 0, matrix.columns(), kernels);
            this.matrix = matrix;
            this.rows = rows;
            centres = Vectors.of(matrix.columns(), view::centre);
            scales = view.scales();
        }

        @Override
        void pack(Workers workers) {
            if (scratch.length == 0) {
                scratch = new double[workers.count()][matrix instanceof DenseMatrix ? 0 : matrix.columns()];
            }
            workers.run(panels.length, (panel, worker) -> {
                for (int i = panel * width; i < Math.min(count, (panel + 1) * width); i++) {
                    pack(
                            matrix.row(rows[i], scratch[worker], slabStart, slabStart + depth),
                            fresh[i],
                            panels[panel],
                            DenseProduct.LEAD + i % width);
                }
            });
        }

        private void pack(double[] row, double[] part, double[] panel, int at) {
            for (int k = 0; k < depth; k++) {
                part[k] = (row[slabStart + k] - centres[slabStart + k]) * scales[slabStart + k];
                panel[at + k * width] = part[k];
            }
        }
    }
}
