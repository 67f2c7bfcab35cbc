package dev.reprise.device.check;

import dev.reprise.device.Algebra;
import dev.reprise.device.CentredMatrix;
import dev.reprise.device.ColumnWaves;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.DiagonalOperator;
import dev.reprise.device.Expr;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Moments;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;

/** Gram matrices that stay on the device, their factors and eigenvectors, and bounded steps on them. */
record AlgebraChecks(int rows, int columns, int lanes) {
    List<Check> checks() {
        String size = ", " + rows + " by " + columns + ", " + lanes + " lanes";
        return List.of(
                new Check("resident Gram matrices" + size, this::grams),
                new Check("Cholesky factor" + size, this::cholesky),
                new Check("eigenvectors" + size, this::eigen),
                new Check("bounded step" + size, this::boxStep));
    }

    private static double[][] apply(
            Device device, int length, BiFunction<Steps, Expr, Expr> recorder, double[][] vectors) {
        try (VectorMap map = VectorMap.of(device, length, recorder, vectors.length)) {
            return map.apply(vectors);
        }
    }

    private static void expect(String what, double[][] actual, double[][] expected, double terms) {
        for (int lane = 0; lane < actual.length; lane++) {
            for (int j = 0; j < actual[lane].length; j++) {
                Check.expect(what, actual[lane][j], expected[lane][j], terms);
            }
        }
    }

    /** Against the two products, which have their own checks. */
    private void grams(Device device) {
        DenseMatrix values = new DenseMatrix(Check.random(20, rows, columns), columns);
        double[] roots = Vectors.of(rows, i -> i % 5 == 1 ? 0 : 0.5 + i % 2);
        for (Matrix stored : List.of(values, FloatMatrix.of(values), SparseBuilder.of(values))) {
            double[] means = Moments.of(stored, IntStream.range(0, rows).toArray(), Vectors.times(roots, roots))
                    .means();
            try (DeviceMatrix matrix = device.load(stored)) {
                CentredMatrix view = new CentredMatrix(matrix, means, Check.random(21, 1, columns)[0], roots);
                double[][] xs = Check.random(22, lanes, columns);
                expect(
                        "normal product",
                        apply(device, columns, view::normalTimes, xs),
                        apply(device, columns, view.transposed().after(view)::times, xs),
                        (double) rows * columns);
                for (boolean ofRows : new boolean[] {false, true}) {
                    int[] chosen = IntStream.range(0, Math.min(150, ofRows ? rows : columns))
                            .filter(k -> k % 4 != 2)
                            .toArray();
                    double[][] vs = Check.random(23, lanes, chosen.length);
                    try (DeviceMatrix gram = device.algebra().gram(view, ofRows, chosen)) {
                        expect(
                                "resident Gram matrix",
                                apply(device, chosen.length, gram::times, vs),
                                apply(device, chosen.length, view.side(ofRows, chosen)::normalTimes, vs),
                                (double) rows * columns);
                        double[][] fetched = device.algebra().fetch(gram);
                        expect(
                                "fetched Gram matrix",
                                Arrays.stream(vs)
                                        .map(new DenseMatrix(fetched, chosen.length)::times)
                                        .toArray(double[][]::new),
                                apply(device, chosen.length, gram::times, vs),
                                (double) rows * columns);
                    }
                }
            }
        }
    }

    /** A unit diagonal that dominates. The last column repeats the first if {@code twin}. */
    private static double[][] symmetric(int size, boolean twin) {
        double[][] random = Check.random(24, size, size);
        double[][] values = new double[size][];
        for (int i = 0; i < size; i++) {
            int row = twin ? i % (size - 1) : i;
            values[i] = Vectors.of(size, j -> {
                int column = twin ? j % (size - 1) : j;
                return row == column ? 1 : (random[row][column] + random[column][row]) / (4 * Math.sqrt(size));
            });
        }
        return values;
    }

    private static DeviceMatrix resident(Device device, double[][] values) {
        return ColumnWaves.matrix(
                device,
                values.length,
                (steps, unit) -> steps.constants(values).pick(steps.sum(unit.times(Expr.rowNumber(values.length)))));
    }

    private void cholesky(Device device) {
        int size = Math.min(300, Math.max(rows, columns)) + 1;
        double[][] values = symmetric(size, true);
        double[] scales = Vectors.of(size, j -> 1 + j % 3);
        double[] shifts = Vectors.of(size, j -> j % (size - 1) % 2);
        double[] floors = Vectors.of(size, j -> j == 5 ? Double.POSITIVE_INFINITY : 1e-9);
        try (DeviceMatrix gram = resident(device, values)) {
            Check.expect("diagonal", device.algebra().diagonal(gram)[size - 1], 1, 0);
            Algebra.Cholesky factor = device.algebra().cholesky(gram, scales, shifts, floors);
            try (DeviceOperator inverse = factor.inverse()) {
                double[][] gs = Check.random(25, lanes, size);
                double[][] xs = apply(device, size, inverse.transposed()::normalTimes, gs);
                for (int lane = 0; lane < lanes; lane++) {
                    double[] product = new DenseMatrix(values, size).times(Vectors.times(xs[lane], scales));
                    for (int j = 0; j < size; j++) {
                        boolean out = j == 5 || j == size - 1;
                        Check.expect("left-out pivot", factor.pivots()[j] == Algebra.LEFT_OUT ? 1 : 0, out ? 1 : 0, 0);
                        Check.expect(
                                "substitution",
                                out ? xs[lane][j] : scales[j] * product[j] + shifts[j] * xs[lane][j],
                                out ? 0 : gs[lane][j],
                                size);
                    }
                }
            }
        }
    }

    private void eigen(Device device) {
        int size = Math.min(47, columns);
        try (DeviceMatrix gram = resident(device, symmetric(size, size > 1))) {
            Algebra.Eigen eigen = device.algebra().eigen(gram);
            try (DeviceMatrix vectors = eigen.vectors()) {
                double[][] xs = Check.random(26, lanes, size);
                expect("orthonormal vectors", apply(device, size, vectors::normalTimes, xs), xs, size);
                expect(
                        "eigenvalues",
                        apply(
                                device,
                                size,
                                vectors.after(new DiagonalOperator(eigen.values()))
                                        .after(vectors.transposed())::times,
                                xs),
                        apply(device, size, gram::times, xs),
                        size);
            }
        }
    }

    /** At the minimiser, a step against the gradient is undone by the bounds. */
    private void boxStep(Device device) {
        int size = Math.min(47, columns);
        double[][] values = symmetric(size, false);
        double[][] terms = {
            Vectors.of(size, j -> j % 5 == 4 ? Double.NEGATIVE_INFINITY : j % 2 * -0.25),
            Vectors.of(size, j -> j % 7 == 6 ? 0 : j % 3 == 2 ? Double.POSITIVE_INFINITY : 0.25),
            Vectors.of(size, j -> j % 2 * 0.5)
        };
        double[][] gs = Check.random(27, lanes, size);
        try (DeviceMatrix gram = resident(device, values)) {
            double[][] xs = apply(
                    device,
                    size,
                    (steps, g) -> {
                        Stage.BoxStep step = steps.boxStep(gram, terms, g.times(0), g);
                        return step.weakest().minus(Expr.of(0.1)).choose(step.output(), Expr.of(Double.NaN));
                    },
                    gs);
            for (int lane = 0; lane < lanes; lane++) {
                double[] x = xs[lane];
                double[] product = new DenseMatrix(values, size).times(x);
                for (int j = 0; j < size; j++) {
                    double moved = x[j] - (product[j] + terms[2][j] * x[j] + gs[lane][j]);
                    Check.expect("bounded step", Math.min(Math.max(moved, terms[0][j]), terms[1][j]) - x[j], 0, size);
                }
            }
        }
    }
}
