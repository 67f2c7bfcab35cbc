package dev.reprise.matrix;

import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;

/**
 * A real matrix as the solvers see it: its shape, blocks of its rows, and chosen columns. Only its implementations, and the devices
 * that load them, know how it is stored. Nothing changes one after it is built.
 */
public sealed interface Matrix extends Serializable permits DenseRows, SparseMatrix {
    /** The longest array that every JVM allows. */
    int MAX_LENGTH = Integer.MAX_VALUE - 16;

    /** Takes a matrix row after row. A row's values may come in any order, and those at one place are summed. */
    interface Builder {
        void add(int column, double value);

        void endRow();

        Matrix build();
    }

    /** These arrays as its rows, with no copy. */
    static Matrix of(double[][] rows, int columns) {
        return new DenseMatrix(rows, columns);
    }

    /** For a matrix that leaves its zeros out. */
    static Builder compressedRows(int columns) {
        return new SparseRows(columns);
    }

    int rows();

    int columns();

    /** How many values are stored. */
    long entries();

    default int entriesInRow(int row) {
        return columns();
    }

    /** The same values, stored in whichever way takes the least memory. */
    default Matrix compact() {
        return this;
    }

    /** Scales that even out the steps of some unknowns, where they are worth finding. A column has an unknown for each output. */
    default Optional<double[]> stepScales(int[] set, double[] units, int outputs) {
        return Optional.empty();
    }

    /** The memory that each value takes on a GPU. */
    int bytesPerEntry();

    /** Whether zeros are left out. */
    boolean compressed();

    Matrix transposed();

    /** Calls the visitor with each stored value of one row, in column order. */
    void forEachInRow(int row, EntryVisitor visitor);

    /** A row in double precision: its own array, or {@code scratch} filled with it. */
    default double[] row(int index, double[] scratch) {
        Arrays.fill(scratch, 0, columns(), 0);
        forEachInRow(index, (column, value) -> scratch[column] = value);
        return scratch;
    }

    /** A copy that has only the given columns, in that order. */
    Matrix select(int[] columns);

    /** The rows from {@code from} up to {@code to}. Dense ones are shared, not copied. */
    Matrix slice(int from, int to);

    /** A copy less {@code shifts[j]} in each stored value of column j. */
    Matrix shifted(double[] shifts);

    /** The product with one vector. */
    default double[] times(double[] x) {
        double[] product = new double[rows()];
        for (int i = 0; i < product.length; i++) {
            int row = i;
            forEachInRow(row, (column, value) -> product[row] += value * x[column]);
        }
        return product;
    }

    /** The same for some rows, and a vector of few values. */
    default double[] times(NonZeros x, int[] chosen) {
        double[] dense = x.dense();
        double[] scratch = new double[dense.length];
        double[] product = new double[chosen.length];
        for (int k = 0; k < chosen.length; k++) {
            int place = k;
            if (this instanceof DenseRows rows) {
                double[] row = rows.row(chosen[k], scratch);
                for (int j : x.index()) {
                    product[k] += row[j] * dense[j];
                }
            } else {
                forEachInRow(chosen[k], (column, value) -> product[place] += value * dense[column]);
            }
        }
        return product;
    }

    default double[] column(int column) {
        return select(new int[] {column}).toColumns()[0];
    }

    /** Every column as an array of its own. */
    default double[][] toColumns() {
        double[][] result = new double[columns()][rows()];
        for (int i = 0; i < rows(); i++) {
            int row = i;
            forEachInRow(row, (column, value) -> result[column][row] = value);
        }
        return result;
    }

    /** Receives the stored values of a row. */
    @FunctionalInterface
    interface EntryVisitor {
        void visit(int column, double value);
    }
}
