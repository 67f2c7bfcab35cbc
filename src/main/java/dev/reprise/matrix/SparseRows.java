package dev.reprise.matrix;

import java.util.Arrays;

/** Builds a sparse matrix row after row. A row's entries may come in any order, and those at one place are summed. */
public final class SparseRows implements Matrix.Builder {
    private final double[] sums;
    private final boolean[] used;
    private int[] offsets = new int[16];
    private int[] indices = new int[16];
    private double[] values = new double[16];
    private int rows;
    private int count;

    public SparseRows(int columns) {
        sums = new double[columns];
        used = new boolean[columns];
    }

    @Override
    public void add(int column, double value) {
        if (!used[column]) {
            if (count == indices.length) {
                indices = Arrays.copyOf(indices, (int) Math.min(Matrix.MAX_LENGTH, 2L * count));
                values = Arrays.copyOf(values, indices.length);
            }
            used[column] = true;
            indices[count++] = column;
        }
        sums[column] += value;
    }

    /** Zeros are left out. */
    @Override
    public void endRow() {
        int kept = offsets[rows];
        Arrays.sort(indices, kept, count);
        for (int k = kept; k < count; k++) {
            int column = indices[k];
            indices[kept] = column;
            values[kept] = sums[column];
            kept += sums[column] == 0 ? 0 : 1;
            sums[column] = 0;
            used[column] = false;
        }
        count = kept;
        offsets = ++rows == offsets.length ? Arrays.copyOf(offsets, 2 * rows) : offsets;
        offsets[rows] = count;
    }

    @Override
    public SparseMatrix build() {
        return new SparseMatrix(
                sums.length,
                Arrays.copyOf(offsets, rows + 1),
                Arrays.copyOf(indices, count),
                Arrays.copyOf(values, count));
    }
}
