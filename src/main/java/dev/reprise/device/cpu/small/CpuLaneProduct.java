package dev.reprise.device.cpu.small;

import dev.reprise.device.Stage;
import dev.reprise.device.cpu.Kernels;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** A {@link Stage.LaneProduct}, on one thread: such batches are small, and each thread has its own. */
public final class CpuLaneProduct implements IntConsumer {
    /** A Gram matrix is summed over bands of about so many bytes, which stay in the first cache. */
    private static final int BAND_BYTES = 24_000;

    private static final LaneSums SCALAR = new LaneSums();

    private final Stage.LaneProduct stage;
    private final double[] matrix;
    private final double[] input;
    private final double[] output;
    private final double[] weighted;
    private final LaneSums widest;

    public CpuLaneProduct(Stage.LaneProduct stage, double[][] memory, boolean vectors) {
        this.stage = stage;
        matrix = memory[stage.matrix().id()];
        input = memory[stage.input().id()];
        output = memory[stage.output().id()];
        weighted = new double[stage.form() == Stage.LaneForm.GRAM ? input.length : 0];
        widest = vectors ? LaneSums.vectors() : SCALAR;
    }

    /** The fewest lanes that fill a line of the cache, and this machine's vectors. */
    public static int lanes() {
        return Math.max(
                8, Kernels.vectorModuleMissing() ? 1 : LaneSums.vectors().lanes());
    }

    @Override
    public void accept(int width) {
        Arrays.fill(output, 0);
        int columns = stage.columns();
        for (int lane = 0; lane < width; ) {
            LaneSums sums = lane + widest.lanes() <= width ? widest : SCALAR;
            switch (stage.form()) {
                case TIMES -> multiply(sums, lane, width, columns * width, width, stage.rows(), input, 0, columns, 0);
                case TRANSPOSED ->
                    multiply(sums, lane, width, width, columns * width, columns, input, 0, stage.rows(), 0);
                case GRAM -> gram(sums, lane, width);
            }
            lane += sums.lanes();
        }
        for (int j = 0; stage.form() == Stage.LaneForm.GRAM && j < columns; j++) {
            for (int k = 0; k < j; k++) {
                System.arraycopy(output, (j * columns + k) * width, output, (k * columns + j) * width, width);
            }
        }
    }

    private void gram(LaneSums sums, int lane, int width) {
        int columns = stage.columns();
        int band = Math.max(16, BAND_BYTES / Double.BYTES / (columns + 2) / sums.lanes());
        for (int row = 0; row < stage.rows(); row += band) {
            int count = Math.min(band, stage.rows() - row);
            for (int j = 0; j < columns; j++) {
                sums.weigh(
                        matrix,
                        (row * columns + j) * width + lane,
                        columns * width,
                        input,
                        row * width + lane,
                        width,
                        count,
                        weighted);
                multiply(sums, lane, width, width, columns * width, j + 1, weighted, row, count, j * columns);
            }
        }
    }

    /** Adds to so many results from {@code first} on, each a sum of so many terms. */
    private void multiply(
            LaneSums sums,
            int lane,
            int width,
            int next,
            int step,
            int results,
            double[] vector,
            int firstTerm,
            int terms,
            int first) {
        for (int m = 0; m < results; m += LaneSums.TOGETHER) {
            sums.dots(
                    matrix,
                    m * next + firstTerm * step + lane,
                    next,
                    step,
                    Math.min(LaneSums.TOGETHER, results - m),
                    vector,
                    firstTerm * width + lane,
                    width,
                    terms,
                    output,
                    (first + m) * width + lane);
        }
    }
}
