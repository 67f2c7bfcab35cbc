package dev.reprise.matrix;

import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** Compressed sparse rows: row i holds positions {@code offsets[i]} up to {@code offsets[i + 1]}, sorted by column. */
public record SparseMatrix(int columns, int[] offsets, int[] indices, double[] values) implements Matrix {
    /** It is kept with its transpose. */
    static final int BYTES_PER_ENTRY = 2 * (Double.BYTES + Integer.BYTES);

    @Override
    public int rows() {
        return offsets.length - 1;
    }

    @Override
    public long entries() {
        return offsets[rows()];
    }

    @Override
    public void forEachInRow(int row, EntryVisitor visitor) {
        for (int k = offsets[row]; k < offsets[row + 1]; k++) {
            visitor.visit(indices[k], values[k]);
        }
    }

    /** This matrix, or a dense copy if that is smaller than it and its transpose. */
    @Override
    public Matrix compact() {
        return 3 * entries() < (long) rows() * columns ? this : dense();
    }

    public DenseMatrix dense() {
        double[][] dense = new double[rows()][columns];
        for (int i = 0; i < dense.length; i++) {
            for (int k = offsets[i]; k < offsets[i + 1]; k++) {
                dense[i][indices[k]] = values[k];
            }
        }
        return new DenseMatrix(dense, columns);
    }

    /** The transpose. Its rows come out sorted even if this matrix's are not. */
    @Override
    public SparseMatrix transposed() {
        int count = offsets[rows()];
        int[] starts = new int[columns + 1];
        for (int k = 0; k < count; k++) {
            starts[indices[k] + 1]++;
        }
        for (int j = 0; j < columns; j++) {
            starts[j + 1] += starts[j];
        }
        int[] next = Arrays.copyOf(starts, columns);
        int[] rowOf = new int[count];
        double[] moved = new double[count];
        for (int i = 0; i < rows(); i++) {
            for (int k = offsets[i]; k < offsets[i + 1]; k++) {
                int to = next[indices[k]]++;
                rowOf[to] = i;
                moved[to] = values[k];
            }
        }
        return new SparseMatrix(rows(), starts, rowOf, moved);
    }

    /** A copy that has only the given rows, in that order. */
    public SparseMatrix selectRows(int[] chosen) {
        int[] starts = new int[chosen.length + 1];
        for (int i = 0; i < chosen.length; i++) {
            starts[i + 1] = starts[i] + offsets[chosen[i] + 1] - offsets[chosen[i]];
        }
        int[] keptIndices = new int[starts[chosen.length]];
        double[] keptValues = new double[keptIndices.length];
        for (int i = 0; i < chosen.length; i++) {
            System.arraycopy(indices, offsets[chosen[i]], keptIndices, starts[i], starts[i + 1] - starts[i]);
            System.arraycopy(values, offsets[chosen[i]], keptValues, starts[i], starts[i + 1] - starts[i]);
        }
        return new SparseMatrix(columns, starts, keptIndices, keptValues);
    }

    @Override
    public SparseMatrix select(int[] chosen) {
        return transposed().selectRows(chosen).transposed();
    }

    @Override
    public SparseMatrix shifted(double[] shifts) {
        double[] result = new double[offsets[rows()]];
        Arrays.setAll(result, k -> values[k] - shifts[indices[k]]);
        return new SparseMatrix(columns, offsets, indices, result);
    }

    @Override
    public SparseMatrix slice(int from, int to) {
        return selectRows(IntStream.range(from, to).toArray());
    }

    public float[] roundedValues() {
        float[] rounded = new float[values.length];
        for (int k = 0; k < rounded.length; k++) {
            rounded[k] = (float) values[k];
        }
        return rounded;
    }

    @Override
    public double bytesPerEntry() {
        return BYTES_PER_ENTRY;
    }

    @Override
    public boolean compressed() {
        return true;
    }

    @Override
    public int entriesInRow(int row) {
        return offsets[row + 1] - offsets[row];
    }

    @Override
    public Optional<double[]> stepScales(int[] set, double[] units, int outputs) {
        return Optional.of(ColumnSteps.scales(this, set, units, outputs));
    }

    /** Their zeros are stored too, so that they can be shifted. */
    @Override
    public SparseMatrix beside(double[][] others) {
        int[] starts = IntStream.rangeClosed(0, rows())
                .map(i -> Math.addExact(offsets[i], Math.multiplyExact(i, others.length)))
                .toArray();
        int[] allIndices = new int[starts[rows()]];
        double[] allValues = new double[allIndices.length];
        for (int i = 0; i < rows(); i++) {
            int own = entriesInRow(i);
            System.arraycopy(indices, offsets[i], allIndices, starts[i], own);
            System.arraycopy(values, offsets[i], allValues, starts[i], own);
            for (int k = 0; k < others.length; k++) {
                allIndices[starts[i] + own + k] = columns + k;
                allValues[starts[i] + own + k] = others[k][i];
            }
        }
        return new SparseMatrix(columns + others.length, starts, allIndices, allValues);
    }
}
