package dev.reprise.matrix;

/** A matrix in memory that stores every value, and gives it by rows. It may pass 2³¹ entries. */
public sealed interface DenseRows extends Matrix permits DenseMatrix, FloatMatrix, Genotypes, ShiftedRows {
    /** A row's own array; or {@code scratch}, with the row's values in their places over [from, to). */
    double[] row(int index, double[] scratch, int from, int to);

    @Override
    default double[] row(int index, double[] scratch) {
        return row(index, scratch, 0, columns());
    }

    @Override
    default void forEachInRow(int row, EntryVisitor visitor) {
        double[] values = row(row, new double[columns()]);
        for (int j = 0; j < columns(); j++) {
            visitor.visit(j, values[j]);
        }
    }

    @Override
    DenseRows select(int[] columns);

    @Override
    DenseRows slice(int from, int to);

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
    default DenseRows shifted(double[] shifts) {
        return new ShiftedRows(this, shifts);
    }

    /** A copy in double precision. */
    @Override
    default DenseRows beside(double[][] others) {
        return widened(others);
    }

    /** A copy in double precision, with any further columns. */
    default DenseMatrix widened(double[]... others) {
        double[][] result = new double[rows()][columns() + others.length];
        for (int i = 0; i < result.length; i++) {
            System.arraycopy(row(i, result[i]), 0, result[i], 0, columns());
            for (int k = 0; k < others.length; k++) {
                result[i][columns() + k] = others[k][i];
            }
        }
        return new DenseMatrix(result, columns() + others.length);
    }

    @Override
    default void copyRows(int first, int count, double[] into, int at) {
        int width = columns();
        double[] scratch = new double[width];
        for (int i = 0; i < count; i++) {
            System.arraycopy(row(first + i, scratch), 0, into, at + i * width, width);
        }
    }
}
