package dev.reprise.device.check;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.Vectors;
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
        SPARSE,
        SHIFTED,
        CALLS
    }

    private enum Numbers {
        DOUBLE,
        SINGLE,
        WHOLE,
        MOSTLY_ZEROS
    }

    List<Check> checks() {
        String size = ", " + storage.name().toLowerCase(Locale.ROOT) + " " + rows + " by " + columns + ", " + lanes
                + " lanes";
        return List.of(
                new Check("products" + size, this::products),
                new Check("gathered columns" + size, this::gathered),
                new Check("Gram matrix" + size, this::gram),
                new Check("another tile" + size, this::refilled));
    }

    private double[][] values() {
        return values(8);
    }

    /** A matrix of calls ends in up to two columns of ordinary numbers. */
    private int variants() {
        return storage == Storage.CALLS ? Math.max(1, columns - 2) : 0;
    }

    private static double fill(int variant) {
        return 0.125 + variant % 7 / 4.0;
    }

    private double[][] values(int seed) {
        double[][] values = Check.random(seed, rows, columns);
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < columns; j++) {
                boolean empty =
                        i % 7 == 3 || j % 5 == 2 || storage == Storage.SPARSE && i > 0 && Math.abs(values[i][j]) < 0.7;
                double value = values[i][j];
                values[i][j] = empty
                        ? 0
                        : j < variants()
                                ? value > 0.9 ? fill(j) : Math.min(2, Math.floor(3 * Math.abs(value)))
                                : storage == Storage.FLOAT
                                        ? (float) value
                                        : storage == Storage.SHIFTED ? Math.rint(64 * value) / 64 : value;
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
            case SHIFTED ->
                FloatMatrix.of(dense.shifted(Vectors.of(columns, j -> -j % 3)))
                        .shifted(Vectors.of(columns, j -> j % 3));
            case CALLS -> calls(values);
        };
    }

    private Genotypes calls(double[][] values) {
        int[][] words = new int[Genotypes.wordsFor(rows)][variants()];
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < variants(); j++) {
                int call = values[i][j] == fill(j) ? Genotypes.MISSING : (1 << (int) values[i][j]) - 1;
                words[i / Genotypes.CALLS_PER_WORD][j] |= call << 2 * (i % Genotypes.CALLS_PER_WORD);
            }
        }
        return new Genotypes(
                rows,
                words,
                Vectors.of(variants(), MatrixChecks::fill),
                IntStream.range(variants(), columns)
                        .mapToObj(j -> Vectors.of(rows, i -> values[i][j]))
                        .toArray(double[][]::new));
    }

    /** A device may decline to take other values into a matrix. If it takes them, the products must be theirs. */
    private void refilled(Device device) {
        try (DeviceMatrix matrix = device.load(stored(values()))) {
            Steps steps = new Steps();
            Block x = steps.state(columns);
            Block image = steps.hold(matrix.times(steps, x));
            double[] given = Check.random(9, 1, 3 + columns * lanes)[0];
            try (Batch batch = steps.open(device, lanes)) {
                batch.fill(x, given, 3);
                batch.run(lanes);
                double[][] a = matrix.refill(stored(values(15))) ? values(15) : values();
                batch.run(lanes);
                double[] found = batch.contents(image);
                for (int at = 0; at < rows * lanes; at++) {
                    double sum = 0;
                    for (int j = 0; j < columns; j++) {
                        sum += a[at / lanes][j] * given[3 + j * lanes + at % lanes];
                    }
                    Check.expect("product with another tile", found[at], sum, columns);
                }
            }
        }
    }

    private void products(Device device) {
        try (DeviceMatrix matrix = device.load(stored(values()))) {
            for (Numbers numbers : Numbers.values()) {
                if (numbers != Numbers.WHOLE || storage == Storage.CALLS) {
                    multiply(device, matrix, values(), numbers);
                }
            }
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
                            Numbers.DOUBLE);
                }
            }
        }
    }

    private void multiply(Device device, DeviceMatrix matrix, double[][] a, Numbers numbers) {
        boolean single = numbers == Numbers.SINGLE;
        int width = a[0].length;
        double rounding = single ? SINGLE : 1;
        Steps steps = new Steps();
        if (single) {
            steps.allowSingle();
        } else if (numbers == Numbers.MOSTLY_ZEROS) {
            steps.expectFewNonZeros();
        }
        Block x = steps.state(width);
        Block r = steps.state(rows);
        Block forward = steps.hold(matrix.times(steps, x));
        Block back = steps.hold(matrix.transposedTimes(steps, r));
        double[][] xs = Check.random(9, lanes, width);
        double[][] rs = Check.random(10, lanes, rows);
        for (int lane = 0; numbers == Numbers.MOSTLY_ZEROS && lane < lanes; lane++) {
            double[] own = xs[lane];
            int shift = lane / 20;
            Arrays.setAll(own, j -> (j + shift) % 7 == 0 && own[j] > -0.5 ? own[j] : 0);
        }
        // Calls have a way of their own with small whole numbers, whose sums must not overflow.
        double size = numbers == Numbers.WHOLE ? 1000 : 1;
        for (int lane = 0; numbers == Numbers.WHOLE && lane < lanes; lane++) {
            double[] own = rs[lane];
            int sign = lane % 3 - 1;
            Arrays.setAll(own, i -> Math.rint(size * (sign == 0 ? own[i] : sign * Math.abs(own[i]))));
        }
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
                    Check.expect("transposed product", gradients[lane][j], gradient[j], rounding * size * rows);
                }
            }
        }
    }

    private void gram(Device device) {
        double[][] a = values();
        int[] chosen = choices().get(0);
        double[] centres = Check.random(11, 1, chosen.length)[0];
        try (DeviceMatrix matrix = device.load(stored(a))) {
            double[] drawn = Check.random(14, 1, rows)[0];
            for (double[] weights : Arrays.asList(
                    null,
                    Vectors.of(rows, i -> Math.max(0, drawn[i])),
                    Vectors.of(rows, i -> drawn[i] > 0 ? 0.5 : 0))) {
                int known = weights == null ? 0 : 2 * chosen.length / 3;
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
