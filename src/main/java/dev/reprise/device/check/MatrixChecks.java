package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Products, column gathers and Gram matrices, on a matrix with empty rows and columns. */
record MatrixChecks(int rows, int columns, int lanes, Storage storage) {
    /** One rounding of single precision, in units of what {@link Check#expect} allows a term. */
    private static final double SINGLE = 1e7;

    enum Storage {
        DENSE,
        FLOAT,
        SPARSE
    }

    List<Check> checks() {
        String size = ", " + storage.name().toLowerCase(Locale.ROOT) + " " + rows + " by " + columns + ", " + lanes
                + " lanes";
        return List.of(
                new Check("products" + size, this::products),
                new Check("gathered columns" + size, this::gathered),
                new Check("Gram matrix" + size, this::gram));
    }

    private double[][] values() {
        double[][] values = Check.random(8, rows, columns);
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < columns; j++) {
                boolean empty =
                        i % 7 == 3 || j % 5 == 2 || storage == Storage.SPARSE && i > 0 && Math.abs(values[i][j]) < 0.7;
                values[i][j] = empty ? 0 : storage == Storage.FLOAT ? (float) values[i][j] : values[i][j];
            }
        }
        return values;
    }

    private Matrix stored(double[][] values) {
        DenseMatrix dense = new DenseMatrix(values, columns);
        return switch (storage) {
            case DENSE -> dense;
            case FLOAT -> FloatMatrix.of(dense);
            case SPARSE -> SparseBuilder.of(dense);
        };
    }

    private void products(Device device) {
        try (DeviceMatrix matrix = device.load(stored(values()))) {
            multiply(device, matrix, values(), false);
            multiply(device, matrix, values(), true);
        }
    }

    /** Out of order; the choices are also one empty column, where there is one. */
    private List<int[]> choices() {
        return List.of(
                IntStream.range(0, Math.min(columns, 70))
                        .map(j -> columns - 1 - j)
                        .filter(j -> j % 4 != 1)
                        .toArray(),
                new int[] {Math.min(2, columns - 1)});
    }

    private void gathered(Device device) {
        double[][] values = values();
        try (DeviceMatrix matrix = device.load(stored(values))) {
            for (int[] chosen : choices()) {
                try (DeviceMatrix part = matrix.select(chosen)) {
                    multiply(
                            device,
                            part,
                            new DenseMatrix(values, columns).select(chosen).values(),
                            false);
                }
            }
        }
    }

    private void multiply(Device device, DeviceMatrix matrix, double[][] a, boolean single) {
        int width = a[0].length;
        double rounding = single ? SINGLE : 1;
        Steps steps = new Steps();
        if (single) {
            steps.allowSingle();
        }
        Block x = steps.state(width);
        Block r = steps.state(rows);
        Block forward = steps.hold(matrix.times(steps, x));
        Block back = steps.hold(matrix.transposedTimes(steps, r));
        double[][] xs = Check.random(9, lanes, width);
        double[][] rs = Check.random(10, lanes, rows);
        try (Batch batch = steps.open(device, lanes)) {
            batch.write(x, 0, xs);
            batch.write(r, 0, rs);
            batch.run(lanes);
            // A second round shows a product that adds to its old result.
            batch.run(lanes);
            double[][] images = batch.read(forward, 0, lanes);
            double[][] gradients = batch.read(back, 0, lanes);
            for (int lane = 0; lane < lanes; lane++) {
                double[] gradient = new double[width];
                for (int i = 0; i < rows; i++) {
                    double image = 0;
                    for (int j = 0; j < width; j++) {
                        image += a[i][j] * xs[lane][j];
                        gradient[j] += a[i][j] * rs[lane][i];
                    }
                    Check.expect("product", images[lane][i], image, rounding * width);
                }
                for (int j = 0; j < width; j++) {
                    Check.expect("transposed product", gradients[lane][j], gradient[j], rounding * rows);
                }
            }
        }
    }

    private void gram(Device device) {
        double[][] a = values();
        int[] chosen = choices().get(0);
        double[] centres = Check.random(11, 1, chosen.length)[0];
        try (DeviceMatrix matrix = device.load(stored(a))) {
            for (int known : new int[] {0, 2 * chosen.length / 3}) {
                double[] weights = known == 0
                        ? null
                        : Arrays.stream(Check.random(14, 1, rows)[0])
                                .map(v -> Math.max(0, v))
                                .toArray();
                double[][] got = matrix.gram(chosen, centres, known, weights);
                for (int i = known; i < chosen.length; i++) {
                    for (int j = 0; j <= i; j++) {
                        double sum = 0;
                        for (int r = 0; r < rows; r++) {
                            sum += (weights == null ? 1 : weights[r])
                                    * (a[r][chosen[i]] - centres[i])
                                    * (a[r][chosen[j]] - centres[j]);
                        }
                        Check.expect("Gram matrix", got[i - known][j], sum, 4 * rows);
                    }
                }
            }
        }
    }
}
