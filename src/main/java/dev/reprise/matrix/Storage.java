package dev.reprise.matrix;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Where the values of a {@link StoredMatrix} lie, and in what form. Any number of threads may read it at once. */
public interface Storage {
    /** What {@link Matrix} says of the same names. */
    record Form(
            String origin,
            int rows,
            int columns,
            long entries,
            double bytesPerEntry,
            boolean compressed,
            boolean byColumns) {
        public static Form dense(String origin, int rows, int columns, double bytesPerEntry, boolean byColumns) {
            return new Form(origin, rows, columns, (long) rows * columns, bytesPerEntry, false, byColumns);
        }

        public static Form sparse(String origin, int rows, int columns, long entries, boolean byColumns) {
            return new Form(origin, rows, columns, entries, SparseMatrix.BYTES_PER_ENTRY, true, byColumns);
        }
    }

    Form form();

    /** As {@link Matrix#read}. */
    Matrix read(Tile tile, @Nullable Matrix spare);

    /** How much of the whole must be fetched for a tile. */
    default double share(Tile tile) {
        return (double) tile.height() * tile.columns().length / form().rows() / form().columns();
    }

    default boolean canShift() {
        return true;
    }

    /** As {@link Matrix#copyRows}, if that is one run of its values. Returns whether it was. */
    default boolean copyRows(int first, int count, double[] into, int at) {
        return false;
    }

    /** As {@link Matrix#reading}. */
    default <T> T reading(Supplier<T> work) {
        return work.get();
    }
}
