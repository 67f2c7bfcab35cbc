package dev.reprise.device;

/** The work on whole matrices whose results stay on a device. The caller closes what each method returns. */
public interface Algebra {
    /** The pivot of a column that a Cholesky factor leaves out. It is so large that the others are factored as if alone. */
    double LEFT_OUT = 0x1p200;

    /** A factor L. As an operator, {@code inverse} is L⁻ᵀ. */
    record Cholesky(DeviceOperator inverse, double[] pivots) {}

    /** The eigenvectors are the columns, in no special order. */
    record Eigen(DeviceMatrix vectors, double[] values) {}

    /** Weighted means, and sums of squares about them, as {@link Moments} has them. Column f is for the rows outside fold f. */
    record FoldMoments(Store means, Store squares, double[] counts) implements Resident {
        @Override
        public void close() {
            means.close();
            squares.close();
        }
    }

    /** All zeros. */
    Store store(int rows, int columns);

    /** The stores have one more row, for a column with a mean of 0 and a deviation of 1. */
    FoldMoments moments(DeviceMatrix matrix, RowWeights weights);

    /** For {@link Stage.FillGrams} to fill. If {@code single}, they may be made and used in single precision. */
    SetGrams setGrams(int size, int groups, boolean single);

    /** A dense matrix for {@link Batch#copy} to fill. */
    DeviceMatrix dense(int rows, int columns);

    /** The inner products of a matrix's chosen columns, or of its chosen rows. */
    DeviceMatrix gram(CentredMatrix matrix, boolean ofRows, int[] chosen);

    double[] diagonal(DeviceMatrix square);

    /** Its rows, on the host. */
    double[][] fetch(DeviceMatrix square);

    /**
     * Factors diag(scales)·G·diag(scales) + diag(shifts), from G's lower triangle. A column whose squared pivot is not above
     * its floor is left out.
     */
    Cholesky cholesky(DeviceMatrix symmetric, double[] scales, double[] shifts, double[] floors);

    Eigen eigen(DeviceMatrix symmetric);
}
