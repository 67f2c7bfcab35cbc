package dev.reprise.device.cpu;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** Sparse products. The transpose is kept too, so that both directions only gather and no two threads share a sum. */
record CpuSparse(SparseMatrix matrix, SparseMatrix transpose, Kernels kernels, Workers workers) implements CpuMatrix {
    private static final int WORK_PER_TASK = 8192;
    private static final int MAX_TASKS = 256;

    CpuSparse(SparseMatrix matrix, Kernels kernels, Workers workers) {
        this(matrix, matrix.transposed(), kernels, workers);
    }

    @Override
    public int rows() {
        return matrix.rows();
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public DeviceMatrix select(int[] columns) {
        SparseMatrix chosen = transpose.selectRows(columns);
        return new CpuSparse(chosen.transposed(), chosen, kernels, workers);
    }

    @Override
    public double[][] gram(int[] columns, double[] centres, int known) {
        SparseMatrix byColumn = transpose.selectRows(columns);
        SparseMatrix byRow = byColumn.transposed();
        double[] sums = new double[columns.length];
        Arrays.setAll(
                sums,
                j -> Arrays.stream(byColumn.values(), byColumn.offsets()[j], byColumn.offsets()[j + 1])
                        .sum());
        double[][] result = new double[columns.length - known][];
        workers.run(result.length, (task, worker) -> {
            int i = known + task;
            double[] products = new double[i + 1];
            for (int k = byColumn.offsets()[i]; k < byColumn.offsets()[i + 1]; k++) {
                int row = byColumn.indices()[k];
                double value = byColumn.values()[k];
                for (int e = byRow.offsets()[row]; e < byRow.offsets()[row + 1] && byRow.indices()[e] <= i; e++) {
                    products[byRow.indices()[e]] += value * byRow.values()[e];
                }
            }
            for (int j = 0; j <= i; j++) {
                products[j] -= centres[j] * sums[i] + centres[i] * (sums[j] - rows() * centres[j]);
            }
            result[task] = products;
        });
        return result;
    }

    @Override
    public IntConsumer product(boolean transposed, double[] input, double[] output, int lanes) {
        return new Gathering(transposed ? transpose : matrix, input, output, kernels, workers);
    }

    /** Where each task's rows start, so that all have about the same number of non-zeros and rows together. */
    static int[] balance(SparseMatrix a) {
        long work = a.entries() + a.rows();
        int tasks = (int) Math.max(1, Math.min(MAX_TASKS, work / WORK_PER_TASK));
        int[] starts = new int[tasks + 1];
        int row = 0;
        for (int task = 1; task <= tasks; task++) {
            while ((long) a.offsets()[row] + row < work * task / tasks) {
                row++;
            }
            starts[task] = row;
        }
        return starts;
    }

    private static final class Gathering implements IntConsumer {
        private final Workers workers;
        private final int tasks;
        private final Workers.Task task;
        private int width;

        Gathering(SparseMatrix a, double[] input, double[] output, Kernels kernels, Workers workers) {
            int[] starts = balance(a);
            this.workers = workers;
            tasks = starts.length - 1;
            task = (index, worker) -> {
                for (int row = starts[index]; row < starts[index + 1]; row++) {
                    kernels.sparseRow(a, row, input, output, width, 0);
                }
            };
        }

        @Override
        public void accept(int newWidth) {
            width = newWidth;
            workers.run(tasks, task);
        }
    }
}
