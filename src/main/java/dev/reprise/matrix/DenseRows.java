package dev.reprise.matrix;

/** A matrix with one array a row: it may pass 2³¹ entries, and a caller's arrays need no copy. */
public sealed interface DenseRows extends Matrix permits DenseMatrix, FloatMatrix {

    @Override
    default boolean compressed() {
        return false;
    }

    @Override
    default Matrix transposed() {
        return new DenseMatrix(toColumns(), rows());
    }

    @Override
    default long entries() {
        return (long) rows() * columns();
    }

    @Override
    default DenseMatrix shifted(double[] shifts) {
        double[][] result = new double[rows()][columns()];
        for (int i = 0; i < result.length; i++) {
            double[] row = row(i, result[i]);
            for (int j = 0; j < shifts.length; j++) {
                result[i][j] = row[j] - shifts[j];
            }
        }
        return new DenseMatrix(result, columns());
    }
}
