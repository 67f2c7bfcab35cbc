package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.FloatMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** A dense product in single precision. Each lane is an array of its own, and lanes are taken in pairs. */
final class SingleProduct implements IntConsumer, Workers.Task {
    private static final int TASK_ROWS = 32;
    private static final int PARTS = 4;
    private final FloatMatrix matrix;
    private final boolean transposed;
    private final double[] input;
    private final double[] output;
    private final SingleKernels kernels;
    private final Workers workers;
    /** The lanes that lie along the columns; for the transpose, their sums over each part of the rows. */
    private final float[][][] vectors;

    private final float[][][] tiles;
    private final float[][] scratch;
    private int width;

    SingleProduct(
            FloatMatrix matrix,
            boolean transposed,
            double[] input,
            double[] output,
            int lanes,
            SingleKernels kernels,
            Workers workers) {
        this.matrix = matrix;
        this.transposed = transposed;
        this.input = input;
        this.output = output;
        this.kernels = kernels;
        this.workers = workers;
        vectors = new float[transposed ? PARTS : 1][lanes + 1][matrix.columns()];
        tiles = new float[workers.count()][SingleKernels.ROWS + 32][];
        scratch = new float[workers.count()][SingleKernels.SUMS];
    }

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        for (int j = 0; !transposed && j < matrix.columns(); j++) {
            for (int lane = 0; lane < width; lane++) {
                vectors[0][lane][j] = (float) input[j * width + lane];
            }
        }
        workers.run(transposed ? PARTS : DenseProduct.blocks(matrix.rows(), TASK_ROWS), this);
        for (int j = 0; transposed && j < matrix.columns(); j++) {
            for (int lane = 0; lane < width; lane++) {
                double sum = 0;
                for (float[][] part : vectors) {
                    sum += part[lane][j];
                }
                output[j * width + lane] = sum;
            }
        }
    }

    @Override
    public void run(int task, int worker) {
        if (!transposed) {
            sweep(vectors[0], task * TASK_ROWS, Math.min(matrix.rows(), (task + 1) * TASK_ROWS), worker);
            return;
        }
        for (int lane = 0; lane < width; lane++) {
            Arrays.fill(vectors[task][lane], 0);
        }
        int end = (int) ((long) matrix.rows() * (task + 1) / PARTS);
        for (int first = (int) ((long) matrix.rows() * task / PARTS); first < end; first += TASK_ROWS) {
            sweep(vectors[task], first, Math.min(end, first + TASK_ROWS), worker);
        }
    }

    private void sweep(float[][] lanes, int first, int end, int worker) {
        float[][] tile = tiles[worker];
        float[] values = scratch[worker];
        for (int lane = 0; lane < width; lane += 2) {
            for (int row = first; row < end; row += SingleKernels.ROWS) {
                for (int i = 0; i < SingleKernels.ROWS; i++) {
                    tile[i] = matrix.values()[Math.min(row + i, end - 1)];
                }
                if (transposed) {
                    exchange(values, row, end, lane);
                    kernels.addRows(tile, values, lanes[lane], lanes[lane + 1], 0, matrix.columns());
                } else {
                    kernels.dots(tile, lanes[lane], lanes[lane + 1], values);
                    exchange(values, row, end, lane);
                }
            }
        }
    }
    /** Fetches a tile's weights, or stores its products. */
    private void exchange(float[] values, int row, int end, int lane) {
        for (int k = 0; k < 2 * SingleKernels.ROWS; k++) {
            int i = row + k % SingleKernels.ROWS;
            int own = lane + k / SingleKernels.ROWS;
            boolean inside = i < end && own < width;
            if (transposed) {
                values[k] = inside ? (float) input[i * width + own] : 0;
            } else if (inside) {
                output[i * width + own] = values[k];
            }
        }
    }
}
