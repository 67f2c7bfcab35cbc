package dev.reprise.matrix;

import java.util.Arrays;

/** Dense rows in single precision. */
public record FloatMatrix(float[][] values, int columns) implements DenseRows {
    /** The matrix itself, or a rounded copy. */
    public static FloatMatrix of(DenseRows matrix) {
        if (matrix instanceof FloatMatrix same) {
            return same;
        }
        float[][] values = new float[matrix.rows()][matrix.columns()];
        for (int i = 0; i < values.length; i++) {
            float[] row = values[i];
            matrix.forEachInRow(i, (column, value) -> row[column] = (float) value);
        }
        return new FloatMatrix(values, matrix.columns());
    }

    @Override
    public int rows() {
        return values.length;
    }

    @Override
    public double[] row(int index, double[] scratch, int from, int to) {
        float[] row = values[index];
        for (int j = from; j < to; j++) {
            scratch[j] = row[j];
        }
        return scratch;
    }

    @Override
    public void forEachInRow(int row, EntryVisitor visitor) {
        for (int j = 0; j < columns; j++) {
            visitor.visit(j, values[row][j]);
        }
    }

    @Override
    public FloatMatrix select(int[] chosen) {
        float[][] result = new float[rows()][chosen.length];
        for (int i = 0; i < result.length; i++) {
            for (int j = 0; j < chosen.length; j++) {
                result[i][j] = values[i][chosen[j]];
            }
        }
        return new FloatMatrix(result, chosen.length);
    }

    @Override
    public FloatMatrix slice(int from, int to) {
        return new FloatMatrix(Arrays.copyOfRange(values, from, to), columns);
    }

    @Override
    public double bytesPerEntry() {
        return Float.BYTES;
    }
}
