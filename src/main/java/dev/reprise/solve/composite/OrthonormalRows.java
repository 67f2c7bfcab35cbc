package dev.reprise.solve.composite;

import dev.reprise.device.CentredMatrix;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Operator;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Context;
import dev.reprise.solve.Shape;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.FetchedFactor;
import dev.reprise.solve.linear.Normal;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** W·A for a W that makes the rows of A orthonormal. Ax = b and W·Ax = W·b have the same solutions. */
record OrthonormalRows(Operator whitening, Operator whitened) {
    /** A unit row whose distance from the others' span is below this would lose too many digits. */
    private static final double DEPENDENT = 1e-6;

    /** Empty if the rows are too many, or dependent. */
    static Optional<OrthonormalRows> of(Context context, CentredMatrix matrix, long entries) {
        int rows = matrix.rows();
        Device device = context.device();
        if (!context.routes().orthonormalRows(device, new Shape(device.speeds(), rows, entries))) {
            return Optional.empty();
        }
        try (DeviceMatrix gram =
                device.algebra().gram(matrix, true, IntStream.range(0, rows).toArray())) {
            double[] norms = Arrays.stream(device.algebra().diagonal(gram))
                    .map(Math::sqrt)
                    .toArray();
            return Optional.of(FetchedFactor.of(device, gram, Normal.of(matrix.transposed(), 0), norms, norms))
                    .filter(factor -> factor.rank() == rows && factor.smallestPivot() >= DEPENDENT)
                    .map(factor -> device.load(Matrix.of(factor.inverse(), rows)))
                    .map(whitening -> new OrthonormalRows(whitening, whitening.after(matrix)));
        }
    }

    /** W·b for each. */
    double[][] apply(Device device, double[][] targets) {
        try (VectorMap map = VectorMap.of(
                device, whitening.columns(), whitening::times, Math.min(targets.length, DesignMatrix.LANES))) {
            return map.apply(targets);
        }
    }
}
