package dev.reprise.device;

import org.jspecify.annotations.Nullable;

/** A dense or sparse matrix in a device's memory. */
public interface DeviceMatrix extends DeviceOperator {
    /** A new matrix of the given distinct columns, gathered on the device. */
    DeviceMatrix select(int[] columns);

    /**
     * The last rows of a Gram matrix's lower triangle, after centring. Entry {@code [i - known][j]}, for j ≤ i, is the
     * weighted inner product of the columns {@code columns[i]} and {@code columns[j]}, each less its entry of {@code centres}.
     */
    double[][] gram(int[] columns, double[] centres, int known, double @Nullable [] weights);

    /** Records Aᵀ·diag(weights)·A·x, which a device may have a quicker way to than two products. */
    default Expr normalTimes(Steps steps, Expr x, double @Nullable [] weights) {
        Expr product = times(steps, x);
        return transposedTimes(steps, weights == null ? product : product.times(steps.column(weights)));
    }
}
