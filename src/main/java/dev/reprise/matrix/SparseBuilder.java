package dev.reprise.matrix;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Collects entries in any order into a sparse matrix. Entries at the same place are summed. */
public final class SparseBuilder {
    private static final int CHUNK_BITS = 16;
    private static final int CHUNK = 1 << CHUNK_BITS;

    // Chunks, so that growing never holds two copies.
    private final List<long[]> places = new ArrayList<>();
    private final List<double[]> values = new ArrayList<>();
    private int count;

    /** The non-zeros of any matrix. */
    public static SparseMatrix of(Matrix matrix) {
        SparseBuilder builder = new SparseBuilder();
        for (int i = 0; i < matrix.rows(); i++) {
            int row = i;
            matrix.forEachInRow(row, (column, value) -> builder.add(row, column, value));
        }
        return builder.build(matrix.rows(), matrix.columns(), 0);
    }

    public void add(int row, int column, double value) {
        if (value == 0) {
            return;
        }
        if (count == Matrix.MAX_LENGTH) {
            throw new IllegalArgumentException("a sparse matrix holds at most " + Matrix.MAX_LENGTH + " non-zeros");
        }
        if (count % CHUNK == 0) {
            places.add(new long[CHUNK]);
            values.add(new double[CHUNK]);
        }
        places.get(count >> CHUNK_BITS)[count % CHUNK] = (long) row << Integer.SIZE | column;
        values.get(count >> CHUNK_BITS)[count % CHUNK] = value;
        count++;
    }

    /** Builds the matrix and empties this builder. {@code firstColumn} is the index that becomes column 0. */
    public SparseMatrix build(int rows, int columns, int firstColumn) {
        int[] offsets = new int[rows + 1];
        for (int k = 0; k < count; k++) {
            offsets[(int) (place(k) >> Integer.SIZE) + 1]++;
        }
        for (int i = 0; i < rows; i++) {
            offsets[i + 1] += offsets[i];
        }
        int[] next = Arrays.copyOf(offsets, rows);
        int[] indices = new int[count];
        double[] stored = new double[count];
        boolean sorted = true;
        for (int k = 0; k < count; k++) {
            int row = (int) (place(k) >> Integer.SIZE);
            int to = next[row]++;
            indices[to] = (int) place(k) - firstColumn;
            stored[to] = values.get(k >> CHUNK_BITS)[k % CHUNK];
            sorted &= to == offsets[row] || indices[to - 1] < indices[to];
        }
        places.clear();
        values.clear();
        count = 0;
        SparseMatrix matrix = new SparseMatrix(columns, offsets, indices, stored);
        return sorted ? matrix : canonical(matrix);
    }

    private long place(int k) {
        return places.get(k >> CHUNK_BITS)[k % CHUNK];
    }

    /** A copy with each row sorted and its repeats summed. */
    public static SparseMatrix canonical(SparseMatrix unsorted) {
        SparseMatrix matrix = unsorted.transposed().transposed();
        int[] offsets = new int[matrix.rows() + 1];
        int[] indices = matrix.indices();
        double[] stored = matrix.values();
        int kept = 0;
        for (int i = 0; i < matrix.rows(); i++) {
            for (int k = matrix.offsets()[i]; k < matrix.offsets()[i + 1]; k++) {
                if (kept > offsets[i] && indices[kept - 1] == indices[k]) {
                    stored[kept - 1] += stored[k];
                } else {
                    indices[kept] = indices[k];
                    stored[kept++] = stored[k];
                }
            }
            offsets[i + 1] = kept;
        }
        return new SparseMatrix(matrix.columns(), offsets, Arrays.copyOf(indices, kept), Arrays.copyOf(stored, kept));
    }
}
