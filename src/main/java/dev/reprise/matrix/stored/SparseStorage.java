package dev.reprise.matrix.stored;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Storage;
import dev.reprise.matrix.Tile;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Compressed rows or compressed columns, whose indices are sorted and distinct. */
public record SparseStorage(int rows, int columns, boolean byColumns, List<Band> bands) implements Storage {
    /**
     * Some neighbouring rows. Compressed rows are all in one band.
     *
     * @param lines how many rows, or columns, have offsets; any further ones are empty
     * @param skipped the lines before the matrix's first
     */
    public record Band(int top, int height, int lines, int skipped, Values offsets, Values indices, Values values) {
        long start(int line) {
            return (long) offsets.at(Math.min(lines, line + skipped));
        }

        /** The first place in a line whose index is at least {@code least}. */
        private long seek(long from, long to, int least) {
            while (from < to) {
                long middle = (from + to) >>> 1;
                boolean before = indices.at(middle) < least;
                from = before ? middle + 1 : from;
                to = before ? to : middle;
            }
            return from;
        }
    }

    @Override
    public Form form() {
        return Form.sparse(
                bands.get(0).values.bytes().name(),
                rows,
                columns,
                bands.stream().mapToLong(band -> band.start(band.lines)).sum(),
                byColumns && bands.size() == 1);
    }

    @Override
    public double share(Tile tile) {
        return byColumns ? Storage.super.share(tile) : (double) tile.height() / rows;
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        return bands.get(0).values.bytes().reading(() -> byColumns ? readColumns(tile) : readRows(tile));
    }

    private SparseMatrix readColumns(Tile tile) {
        List<Band> met = bands.stream()
                .filter(band -> band.top < tile.bottom() && band.top + band.height > tile.top())
                .toList();
        Lines found = new Lines(tile.columns().length);
        for (int column : tile.columns()) {
            for (Band band : met) {
                found.add(band, column, tile.top() - band.top, tile.bottom() - band.top, band.height, null);
            }
            found.endLine();
        }
        return found.matrix(tile.height()).transposed();
    }

    private SparseMatrix readRows(Tile tile) {
        int[] chosen = tile.columns();
        int end = chosen[chosen.length - 1] + 1;
        int[] places = tile.isSolid() ? null : new int[end - chosen[0]];
        for (int k = 0; places != null && k < chosen.length; k++) {
            places[chosen[k] - chosen[0]] = k + 1;
        }
        Lines found = new Lines(tile.height());
        for (int row = tile.top(); row < tile.bottom(); row++) {
            found.add(bands.get(0), row, chosen[0], end, columns, places);
            found.endLine();
        }
        return found.matrix(chosen.length);
    }

    /** Compressed lines, as they are read. */
    private static final class Lines {
        private final int[] offsets;
        private int[] indices = new int[1024];
        private double[] values = new double[indices.length];
        private double[] given = new double[0];
        private int lines;
        private int count;

        Lines(int total) {
            offsets = new int[total + 1];
        }

        /** A line's entries with an index in [from, to), counted from there. {@code places} renumbers them from 1, or gives 0 to drop one. */
        void add(Band band, int line, int from, int to, int length, int @Nullable [] places) {
            long start = band.start(line);
            long end = band.start(line + 1);
            start = from <= 0 ? start : band.seek(start, end, from);
            int more = (int) ((to >= length ? end : band.seek(start, end, to)) - start);
            if (count + more > indices.length) {
                indices = Arrays.copyOf(indices, (int) Math.min(Matrix.MAX_LENGTH, (count + (long) more) * 3 / 2));
                values = Arrays.copyOf(values, indices.length);
            }
            given = more > given.length ? new double[2 * more] : given;
            band.indices.read(start, 1, given, 0, more);
            band.values.read(start, 1, values, count, more);
            for (int k = 0, at = count; k < more; k++) {
                int index = (int) given[k] - from;
                indices[count] = places == null ? index : places[index] - 1;
                values[count] = values[at + k];
                count += indices[count] < 0 ? 0 : 1;
            }
        }

        void endLine() {
            offsets[++lines] = count;
        }

        SparseMatrix matrix(int length) {
            return new SparseMatrix(length, offsets, Arrays.copyOf(indices, count), Arrays.copyOf(values, count));
        }
    }
}
