package dev.reprise.device.cpu;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.matrix.DenseMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;
/**
 * Dense products. Vectors run along the matrix's rows, not across the lanes, so any number of lanes fills them and the
 * matrix streams from memory once, unpacked.
 */
record CpuDense(DenseMatrix matrix, Kernels kernels, Workers workers) implements CpuMatrix {
    /** With {@link #LANE_BLOCK} lanes of it, a column block stays in the second-level cache. */
    private static final int COLUMN_BLOCK = 2048;

    private static final int LANE_BLOCK = 16;
    private static final int VALUES_PER_TASK = 32_768;

    @Override
    public int rows() { return matrix.rows(); }

    @Override
    public int columns() { return matrix.columns(); }

    @Override
    public DeviceMatrix select(int[] columns) { return new CpuDense(matrix.select(columns), kernels, workers); }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known) { return new DenseGram(matrix, columns, centres, known, kernels).compute(workers); }

    @Override
    public IntConsumer product(boolean transposed, double[] input, double[] output, int lanes) {
        return transposed ? new Transposed(this, input, output, lanes) : new Forward(this, input, output, lanes);
    }

    private static int blocks(int length, int block) { return (length + block - 1) / block; }

    /** y = A·x. A task owns some rows of y. */
    private static final class Forward implements IntConsumer, Workers.Task {
        private final CpuDense owner;
        private final double[] input;
        private final double[] output;
        private final double[][] byLane;
        private final double[][] spills;
        private final int taskRows;
        private int width;

        Forward(CpuDense owner, double[] input, double[] output, int lanes) {
            this.owner = owner;
            this.input = input;
            this.output = output;
            byLane = new double[lanes][owner.columns()];
            // Padded, so that two threads' scratch never shares a cache line.
            spills = new double[owner.workers.count()][8 * owner.kernels.vectorLength() + 32];
            taskRows = Kernels.TILE_ROWS * Math.max(8, VALUES_PER_TASK / Kernels.TILE_ROWS / (owner.columns() + 32));
        }

        @Override
        public void accept(int newWidth) {
            width = newWidth;
            for (int from = 0; from < owner.columns(); from += 128) {
                int to = Math.min(owner.columns(), from + 128);
                for (int lane = 0; lane < width; lane++) {
                    double[] vector = byLane[lane];
                    for (int j = from; j < to; j++) { vector[j] = input[j * width + lane]; }
                }
            }
            owner.workers.run(blocks(owner.rows(), taskRows), this);
        }

        @Override
        public void run(int task, int worker) {
            int first = task * taskRows;
            int end = Math.min(owner.rows(), first + taskRows);
            Arrays.fill(output, first * width, end * width, 0);
            for (int from = 0; from < owner.columns(); from += COLUMN_BLOCK) {
                int to = Math.min(owner.columns(), from + COLUMN_BLOCK);
                for (int lane = 0; lane < width; lane += LANE_BLOCK) {
                    multiply(first, end, lane, Math.min(width, lane + LANE_BLOCK), from, to, spills[worker]);
                }
            }
        }

        private void multiply(int first, int end, int firstLane, int endLane, int from, int to, double[] spill) {
            double[][] a = owner.matrix.values();
            int row = first;
            for (; row + Kernels.TILE_ROWS <= end; row += Kernels.TILE_ROWS) {
                int lane = firstLane;
                for (; lane + 2 <= endLane; lane += 2) { owner.kernels.multiplyPair(a, row, byLane, lane, from, to, output, width, spill); }
                if (lane < endLane) { owner.kernels.multiplyOne(a, row, byLane, lane, from, to, output, width, spill); }
            }
            for (; row < end; row++) {
                for (int lane = firstLane; lane < endLane; lane++) { output[row * width + lane] += owner.kernels.dot(a[row], byLane[lane], from, to); }
            }
        }
    }

    /** g = Aᵀ·r. A task owns a block of columns and lanes in one part of the rows; the parts are then added in order. */
    private static final class Transposed implements IntConsumer, Workers.Task {
        private static final int WANTED_TASKS = 32;

        private final CpuDense owner;
        private final double[] input;
        private final double[] output;
        private final double[][][] sumsByPart;
        private final int columnBlocks;
        private final Workers.Task merge = this::merge;
        private int width;

        Transposed(CpuDense owner, double[] input, double[] output, int lanes) {
            this.owner = owner;
            this.input = input;
            this.output = output;
            columnBlocks = blocks(owner.columns(), COLUMN_BLOCK);
            int parts = Math.min(WANTED_TASKS / (columnBlocks * blocks(lanes, LANE_BLOCK)), owner.rows() / 256);
            parts = (int) Math.max(1, Math.min(parts, owner.matrix.entries() / VALUES_PER_TASK));
            sumsByPart = new double[parts][lanes][owner.columns()];
        }

        @Override
        public void accept(int newWidth) {
            width = newWidth;
            owner.workers.run(sumsByPart.length * columnBlocks * blocks(width, LANE_BLOCK), this);
            owner.workers.run(blocks(owner.columns(), 256), merge);
        }

        @Override
        public void run(int task, int worker) {
            int parts = sumsByPart.length;
            int part = task % parts;
            int from = task / parts % columnBlocks * COLUMN_BLOCK;
            int to = Math.min(owner.columns(), from + COLUMN_BLOCK);
            int firstLane = task / parts / columnBlocks * LANE_BLOCK;
            int endLane = Math.min(width, firstLane + LANE_BLOCK);
            double[][] a = owner.matrix.values();
            double[][] sums = sumsByPart[part];
            for (int lane = firstLane; lane < endLane; lane++) { Arrays.fill(sums[lane], from, to, 0); }
            int row = (int) ((long) a.length * part / parts);
            int end = (int) ((long) a.length * (part + 1) / parts);
            for (; row + Kernels.TILE_ROWS <= end; row += Kernels.TILE_ROWS) {
                int lane = firstLane;
                for (; lane + 2 <= endLane; lane += 2) { owner.kernels.accumulatePair(a, row, input, width, lane, sums, from, to); }
                if (lane < endLane) { owner.kernels.accumulateOne(a, row, input, width, lane, sums, from, to); }
            }
            for (; row < end; row++) {
                for (int lane = firstLane; lane < endLane; lane++) { owner.kernels.addScaled(sums[lane], input[row * width + lane], a[row], from, to); }
            }
        }

        private void merge(int task, int worker) {
            int from = task * 256;
            int to = Math.min(owner.columns(), from + 256);
            for (int lane = 0; lane < width; lane++) {
                double[] total = sumsByPart[0][lane];
                for (int part = 1; part < sumsByPart.length; part++) { owner.kernels.addScaled(total, 1, sumsByPart[part][lane], from, to); }
                for (int j = from; j < to; j++) { output[j * width + lane] = total[j]; }
            }
        }
    }
}
