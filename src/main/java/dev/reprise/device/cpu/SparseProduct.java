package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseMatrix;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** y = A·x for a sparse A, in either precision. Each task owns some rows, so no two threads share a sum. */
final class SparseProduct implements IntConsumer, Workers.Task {
    private static final int WORK_PER_TASK = 8192;
    private static final int MAX_TASKS = 256;
    private final SparseMatrix matrix;
    private final float @Nullable [] rounded;
    private final double[] input;
    private final double[] output;
    private final Kernels kernels;
    private final Workers workers;
    private final int[] starts;
    private final float[] roundedInput;
    private final float[][] sums;
    private int width;
    /** {@code rounded} holds the matrix's values if the product is in single precision. */
    SparseProduct(
            SparseMatrix matrix,
            float @Nullable [] rounded,
            double[] input,
            double[] output,
            Kernels kernels,
            Workers workers) {
        this.matrix = matrix;
        this.rounded = rounded;
        this.input = input;
        this.output = output;
        this.kernels = kernels;
        this.workers = workers;
        starts = balance(matrix);
        roundedInput = new float[rounded == null ? 0 : input.length];
        sums = new float[workers.count()][roundedInput.length / matrix.columns() + 32];
    }
    /** Where each task's rows start, so that all have about the same number of non-zeros and rows together. */
    static int[] balance(SparseMatrix a) {
        return balance(a, (int) Math.max(1, Math.min(MAX_TASKS, (a.entries() + a.rows()) / WORK_PER_TASK)));
    }

    static int[] balance(SparseMatrix a, int tasks) {
        long work = a.entries() + a.rows();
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

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        for (int k = 0; rounded != null && k < matrix.columns() * width; k++) {
            roundedInput[k] = (float) input[k];
        }
        workers.run(starts.length - 1, this);
    }

    @Override
    public void run(int task, int worker) {
        if (rounded == null) {
            kernels.sparseRows(matrix, starts[task], starts[task + 1], input, output, width);
            return;
        }
        for (int row = starts[task]; row < starts[task + 1]; row++) {
            kernels.single()
                    .sparseRow(
                            matrix.indices(),
                            rounded,
                            matrix.offsets()[row],
                            matrix.offsets()[row + 1],
                            roundedInput,
                            sums[worker],
                            width,
                            0);
            for (int lane = 0; lane < width; lane++) {
                output[row * width + lane] = sums[worker][lane];
            }
        }
    }
}
