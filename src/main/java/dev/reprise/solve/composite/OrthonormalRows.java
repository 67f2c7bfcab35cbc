package dev.reprise.solve.composite;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Shape;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.PivotedFactor;
import java.util.Optional;
import java.util.stream.IntStream;

/** W·A for a W that makes the independent rows of A orthonormal. Ax = b and W·Ax = W·b have the same solutions. */
record OrthonormalRows(Operator matrix, DenseMatrix weights, Operator whitening) implements Operator {

    /** A unit row whose distance from the others' span is below this would lose too many digits. */
    private static final double DEPENDENT = 1e-6;

    /** {@code matrix} is {@code host} with its columns scaled. Empty if the rows are too many, or dependent. */
    static Optional<OrthonormalRows> of(Context context, Matrix host, double[] scales, Operator matrix) {
        int rows = host.rows();
        Device device = context.device();
        if (!context.routes().orthonormalRows(device, new Shape(device.speeds(), rows, host.entries()))) {
            return Optional.empty();
        }
        double[][] gram = gram(device, host, Vectors.times(scales, scales));
        double[] norms = Vectors.of(rows, i -> Math.sqrt(gram[i][i]));
        PivotedFactor factor = new PivotedFactor(
                gram,
                norms,
                norms,
                vectors -> {
                    try (VectorMap normal = VectorMap.of(
                            device,
                            rows,
                            (steps, y) -> matrix.times(steps, matrix.transposedTimes(steps, y)),
                            Math.min(vectors.length, DesignMatrix.LANES))) {
                        return normal.apply(vectors);
                    }
                },
                context.watch()::poll);
        if (factor.rank() < rows || factor.smallestPivot() < DEPENDENT) {
            return Optional.empty();
        }
        DenseMatrix weights = new DenseMatrix(factor.inverse(), rows);
        return Optional.of(new OrthonormalRows(matrix, weights, device.load(weights)));
    }

    /** The lower triangle of A·diag(weights)·Aᵀ. */
    private static double[][] gram(Device device, Matrix host, double[] weights) {
        try (DeviceMatrix loaded = device.load(host.transposed())) {
            return loaded.gram(IntStream.range(0, host.rows()).toArray(), new double[host.rows()], 0, weights);
        }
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
