package dev.reprise.matrix;

/** One array a row: the matrix may pass 2³¹ entries, and a caller's arrays need no copy. */
public record DenseMatrix(double[][] values, int columns) implements Matrix {
    @Override
    public int rows() {
        return values.length;
    }

    @Override
    public long entries() {
        return (long) values.length * columns;
    }

    @Override
    public void forEachInRow(int row, EntryVisitor visitor) {
        for (int j = 0; j < columns; j++) {
            visitor.visit(j, values[row][j]);
        }
    }

    @Override
    public DenseMatrix select(int[] chosen) {
        double[][] result = new double[rows()][chosen.length];
        for (int i = 0; i < result.length; i++) {
            for (int j = 0; j < chosen.length; j++) {
                result[i][j] = values[i][chosen[j]];
            }
        }
        return new DenseMatrix(result, chosen.length);
    }

    @Override
    public DenseMatrix shifted(double[] shifts) {
        double[][] result = new double[rows()][columns];
        for (int i = 0; i < result.length; i++) {
            for (int j = 0; j < columns; j++) {
                result[i][j] = values[i][j] - shifts[j];
            }
        }
        return new DenseMatrix(result, columns);
    }
}
