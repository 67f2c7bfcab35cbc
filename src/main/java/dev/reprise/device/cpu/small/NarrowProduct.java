package dev.reprise.device.cpu.small;

import dev.reprise.device.Workers;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.DenseMatrix;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** A product with a matrix of at most four columns, whose rows are too short for tiles. The transpose's parts are added in order. */
public final class NarrowProduct implements IntConsumer {
    private static final int MOST_COLUMNS = 4;
    private static final int MOST_LANES = 8;
    private static final int PART_ROWS = 2048;

    private final double[][] rows;
    private final int columns;
    private final boolean transposed;
    private final double[] input;
    private final double[] output;
    private final Workers workers;
    private final double[][] sums;

    public NarrowProduct(DenseMatrix matrix, boolean transposed, double[] input, double[] output, Workers workers) {
        rows = matrix.values();
        columns = matrix.columns();
        this.transposed = transposed;
        this.input = input;
        this.output = output;
        this.workers = workers;
        sums = new double[(rows.length + PART_ROWS - 1) / PART_ROWS][transposed ? MOST_COLUMNS * MOST_LANES : 0];
    }

    public static boolean suits(DenseMatrix matrix, int lanes) {
        return matrix.columns() <= MOST_COLUMNS && lanes <= MOST_LANES && matrix.rows() > PART_ROWS;
    }

    @Override
    public void accept(int width) {
        workers.run(sums.length, (part, worker) -> {
            int end = (int) Math.min(rows.length, (part + 1L) * PART_ROWS);
            for (int lane = 0; lane < width; lane++) {
                if (transposed) {
                    back(part * PART_ROWS, end, width, lane, sums[part]);
                } else {
                    forward(part * PART_ROWS, end, width, lane);
                }
            }
        });
        if (transposed) {
            Arrays.fill(output, 0, columns * width, 0);
            for (double[] own : sums) {
                Kernels.scalar().addScaled(output, 1, own, 0, columns * width);
            }
        }
    }

    private double coefficient(int column, int width, int lane) {
        return column < columns ? input[column * width + lane] : 0;
    }

    private void forward(int first, int end, int width, int lane) {
        double a = coefficient(0, width, lane),
                b = coefficient(1, width, lane),
                c = coefficient(2, width, lane),
                d = coefficient(3, width, lane);
        int count = columns;
        for (int i = first; i < end; i++) {
            double[] row = rows[i];
            output[i * width + lane] = a * row[0]
                    + (count > 1 ? b * row[1] : 0)
                    + (count > 2 ? c * row[2] : 0)
                    + (count > 3 ? d * row[3] : 0);
        }
    }

    private void back(int first, int end, int width, int lane, double[] own) {
        double a = 0, b = 0, c = 0, d = 0;
        int count = columns;
        for (int i = first; i < end; i++) {
            double[] row = rows[i];
            double value = input[i * width + lane];
            a += value * row[0];
            b += count > 1 ? value * row[1] : 0;
            c += count > 2 ? value * row[2] : 0;
            d += count > 3 ? value * row[3] : 0;
        }
        own[lane] = a;
        own[width + lane] = b;
        own[2 * width + lane] = c;
        own[3 * width + lane] = d;
    }
}
