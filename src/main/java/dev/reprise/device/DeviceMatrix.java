package dev.reprise.device;

/** A dense or sparse matrix in a device's memory. */
public interface DeviceMatrix extends Operator, AutoCloseable {
    /** A new matrix of the given distinct columns, gathered on the device. */
    DeviceMatrix select(int[] columns);

    /**
     * The last rows of a Gram matrix's lower triangle, after centring. Entry {@code [i - known][j]}, for j ≤ i, is the
     * inner product of the columns {@code columns[i]} and {@code columns[j]}, each less its entry of {@code centres}.
     */
    double[][] gram(int[] columns, double[] centres, int known);

    @Override
    default Expr times(Steps steps, Expr x) {
        return steps.product(this, false, x);
    }

    @Override
    default Expr transposedTimes(Steps steps, Expr r) {
        return steps.product(this, true, r);
    }

    @Override
    void close();
}
