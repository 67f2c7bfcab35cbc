package dev.reprise.fit;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** W·A for a W that makes the independent rows of A orthonormal. Ax = b and W·Ax = W·b have the same solutions. */
record OrthonormalRows(Operator matrix, DenseMatrix weights, Operator whitening) implements Operator {
    private static final int MOST_ROWS = 2048;

    /** A unit row whose squared distance from the others' span is below this would lose too many digits. */
    private static final double DEPENDENT = 1e-12;

    /** {@code matrix} is {@code host} with its columns scaled. Null if the rows are too many, or dependent. */
    static @Nullable OrthonormalRows of(Device device, Matrix host, double[] scales, Operator matrix) {
        int rows = host.rows();
        if (rows > MOST_ROWS || (long) rows * rows > 30 * host.entries()) {
            return null;
        }
        Matrix turned =
                host instanceof SparseMatrix sparse ? sparse.transposed() : new DenseMatrix(host.toColumns(), rows);
        double[][] gram;
        try (DeviceMatrix loaded = device.load(turned)) {
            gram = loaded.gram(IntStream.range(0, rows).toArray(), new double[rows], 0, Vectors.times(scales, scales));
        }
        double[] norms = Vectors.of(rows, i -> gram[i][i] > 0 ? Math.sqrt(gram[i][i]) : 1);
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j <= i; j++) {
                gram[i][j] /= norms[i] * norms[j];
            }
        }
        Triangle triangle = Triangle.byCholesky(gram, DEPENDENT);
        if (triangle.rank() < rows) {
            return null;
        }
        DenseMatrix weights =
                new DenseMatrix(triangle.inverse(triangle.order(), norms).toColumns(), rows);
        return new OrthonormalRows(matrix, weights, device.load(weights));
    }

    /** W·b. */
    double[] apply(double[] b) {
        return Vectors.of(b.length, i -> Kernels.scalar().dot(weights.values()[i], b, 0, b.length));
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
    public Expr times(Steps steps, Expr x) {
        return whitening.times(steps, matrix.times(steps, x));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return matrix.transposedTimes(steps, whitening.transposedTimes(steps, r));
    }
}
