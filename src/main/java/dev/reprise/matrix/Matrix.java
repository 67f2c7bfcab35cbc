package dev.reprise.matrix;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.DoubleConsumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A real matrix as the solvers see it: its shape, blocks of its rows, and chosen columns. Only its implementations, and the devices
 * that load them, know how it is stored. Nothing changes one after it is built.
 */
public sealed interface Matrix extends Serializable permits DenseRows, SparseMatrix, StoredMatrix {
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

    static Matrix zeros(int rows, int columns) {
        return new SparseMatrix(columns, new int[rows + 1], new int[0], new double[0]);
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

    /** The memory that each value takes, once it is held. */
    double bytesPerEntry();

    default double bytes() {
        return entries() * bytesPerEntry();
    }

    /** If not, its values lie in a file or in a caller's buffer, and only its tiles and chosen columns are ever held. */
    default boolean inMemory() {
        return true;
    }

    /** All of it in memory. */
    default Matrix held() {
        return this;
    }

    /** The file that each pass reads; empty if there is none. */
    default String origin() {
        return "";
    }

    /** Whether a column's values lie together, and not a row's. */
    default boolean byColumns() {
        return false;
    }

    /** A part of it, in memory. {@code spare} is an earlier part whose arrays may be used again. */
    default Matrix read(Tile tile, @Nullable Matrix spare) {
        Matrix band = tile.height() == rows() ? this : slice(tile.top(), tile.bottom());
        return tile.columns().length == columns() ? band : band.select(tile.columns());
    }

    /** The same values, read only by tiles. {@code meter} hears what share of the whole each tile was, and may throw. */
    default Matrix inTiles(DoubleConsumer meter) {
        return StoredMatrix.of(new HeldStorage(this)).inTiles(meter);
    }

    /** With more columns after its own. */
    Matrix beside(double[][] others);

    /** Whether {@link #shifted} can take anything from a column. */
    default boolean canShift(int column) {
        return true;
    }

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

    /** Puts so many neighbouring rows into an array, one after another from a place on. */
    default void copyRows(int first, int count, double[] into, int at) {
        Arrays.fill(into, at, at + count * columns(), 0);
        for (int i = 0; i < count; i++) {
            int start = at + i * columns();
            forEachInRow(first + i, (column, value) -> into[start + column] = value);
        }
    }

    /** These rows in memory, in this order. */
    default Matrix atRows(int[] chosen) {
        if (compressed()) {
            Builder rows = compressedRows(columns());
            for (int row : chosen) {
                forEachInRow(row, rows::add);
                rows.endRow();
            }
            return rows.build();
        }
        double[][] values = new double[chosen.length][columns()];
        reading(() -> {
            IntStream.range(0, chosen.length).forEach(k -> copyRows(chosen[k], 1, values[k], 0));
            return values;
        });
        return of(values, columns());
    }

    /** A copy that has only the given columns, in that order. */
    Matrix select(int[] columns);

    /** The rows from {@code from} up to {@code to}. Dense ones are shared, not copied. */
    Matrix slice(int from, int to);

    /** The matrix less {@code shifts[j]} in each stored value of column j. */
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

    /** The same for several vectors, each with its own sorted rows, in one pass. */
    default double[][] times(List<NonZeros> vectors, List<int[]> chosen) {
        return IntStream.range(0, vectors.size())
                .parallel()
                .mapToObj(k -> vectors.get(k).index().length == 0
                        ? new double[chosen.get(k).length]
                        : times(vectors.get(k), chosen.get(k)))
                .toArray(double[][]::new);
    }

    /** Calls the visitor with bands of neighbouring rows from the top down, each in memory and with only the sorted columns. */
    default void forEachBand(int[] columns, BiConsumer<Tile, Matrix> visitor) {
        Matrix band = null;
        for (Tile tile : Tile.bands(this, columns, inMemory() ? Long.MAX_VALUE : 4 * Tile.SMALL_BYTES)) {
            band = read(tile, band);
            visitor.accept(tile, band);
        }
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

    /** Runs work that calls {@link #copyRows}, which is too frequent to check its file itself, and refuses the result if that has changed. */
    default <T> T reading(Supplier<T> work) {
        return work.get();
    }
}
