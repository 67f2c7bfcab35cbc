package dev.reprise.fit;

/**
 * A matrix A that is known only by its products, for {@link LeastSquares#fit(LinearOperator, double[][])}. They are called on
 * the thread that fits, one at a time. The result array starts as zeros, and neither array is used again.
 */
public interface LinearOperator {
    int rows();

    int columns();

    /** Writes A·x into {@code result}. */
    void times(double[] x, double[] result);

    /** Writes Aᵀ·r into {@code result}. */
    void transposedTimes(double[] r, double[] result);
}
