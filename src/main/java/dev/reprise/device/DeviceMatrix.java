package dev.reprise.device;

import dev.reprise.matrix.Matrix;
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

    /** Whether each product reads it anew, so that two had better share a pass. */
    default boolean isStreamed() {
        return false;
    }

    /** The residual of diag(roots)·A. */
    default Residual residual(Steps steps, Expr x, Expr b, Expr roots) {
        Expr values = steps.hold(b.minus(times(steps, x).times(roots)));
        return new Residual(values, transposedTimes(steps, values.times(roots)));
    }

    /** Takes another matrix's values in place of its own. Returns false, with nothing changed, unless that has its shape and form. */
    default boolean refill(Matrix other) {
        return false;
    }
}
