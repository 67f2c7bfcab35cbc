package dev.reprise.matrix;

import java.util.Arrays;

/** Dense rows in double precision. An array may run on past the columns, which spares a table's rows a copy. */
public record DenseMatrix(double[][] values, int columns) implements DenseRows {
    @Override
    public int rows() {
        return values.length;
    }

    @Override
    public double[] row(int index, double[] scratch, int from, int to) {
        return values[index];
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
    public double[] column(int column) {
        double[] result = new double[rows()];
        for (int i = 0; i < result.length; i++) {
            result[i] = values[i][column];
        }
        return result;
    }

    @Override
    public DenseMatrix slice(int from, int to) {
        return new DenseMatrix(Arrays.copyOfRange(values, from, to), columns);
    }

    @Override
    public double bytesPerEntry() {
        return Double.BYTES;
    }

    @Override
    public Matrix atRows(int[] chosen) {
        return new DenseMatrix(
                Arrays.stream(chosen).mapToObj(row -> values[row]).toArray(double[][]::new), columns());
    }
}
