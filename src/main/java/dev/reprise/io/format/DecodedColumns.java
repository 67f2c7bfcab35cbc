package dev.reprise.io.format;

import dev.reprise.io.source.Scratch;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.Values;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Some rows of a columnar file, which are decoded a column at a time and then given by rows. Those that the heap has no room for wait in a
 * scratch file.
 */
public final class DecodedColumns {
    /** A cell of text is stored as this NaN, plus its place among the column's words. */
    private static final long WORD = 0x7ff9_0000_0000_0000L;

    /** A batch has about so many cells. */
    private static final int BATCH_CELLS = 1 << 16;

    private static final int LEAST_BATCH_ROWS = 16;

    private final int rows;
    private final @Nullable Scratch scratch;
    private final List<double[]> held = new ArrayList<>();
    private final List<List<String>> words = new ArrayList<>();
    private @Nullable Values spooled;
    private int given;

    /** Decodes a column's cells in turn, each into the one cell of a row. */
    @FunctionalInterface
    public interface Cells {
        void read(int row, StoredRow into);
    }

    public DecodedColumns(Source source, long rows, int columns) {
        source.requireRoom(48.0 * rows, "a group of " + rows + " rows");
        this.rows = Math.toIntExact(rows);
        scratch = isLarge(source, (double) Double.BYTES * rows * columns) ? source.scratch() : null;
    }

    /** Whether so many bytes are too many to hold beside the rows that have been read. */
    public static boolean isLarge(Source source, double bytes) {
        return bytes > source.room().memory() / 6.0;
    }

    public void add(Cells column) {
        double[] cells = new double[rows];
        Map<String, Integer> codes = new LinkedHashMap<>();
        StoredRow one = new StoredRow(0, 1);
        for (int i = 0; i < rows; i++) {
            one.texts()[0] = null;
            column.read(i, one);
            String text = one.texts()[0];
            cells[i] = text != null
                    ? Double.longBitsToDouble(WORD + codes.computeIfAbsent(text, unused -> codes.size()))
                    : Double.isNaN(one.numbers()[0]) ? Double.NaN : one.numbers()[0];
        }
        words.add(List.copyOf(codes.keySet()));
        if (scratch == null) {
            held.add(cells);
        } else {
            scratch.put(cells);
        }
    }

    /** The next rows, numbered from {@code first}; none at the end. {@code places} gives each column's cell among so many. */
    public List<StoredRow> next(long first, int[] places, int width) {
        if (scratch != null && spooled == null) {
            spooled = new Values(scratch.mapped(), 0, NumberType.F8, ByteOrder.nativeOrder());
        }
        double[] cells = new double[Math.min(rows - given, Math.max(LEAST_BATCH_ROWS, BATCH_CELLS / width))];
        StoredRow[] batch = IntStream.range(0, cells.length)
                .mapToObj(i -> new StoredRow(first + i, width))
                .toArray(StoredRow[]::new);
        for (int k = 0; k < words.size(); k++) {
            if (spooled == null) {
                System.arraycopy(held.get(k), given, cells, 0, cells.length);
            } else {
                spooled.read((long) k * rows + given, 1, cells, 0, cells.length);
            }
            for (int i = 0; i < cells.length; i++) {
                long code = Double.doubleToRawLongBits(cells[i]) - WORD;
                batch[i].numbers()[places[k]] = cells[i];
                batch[i].texts()[places[k]] =
                        code >= 0 && code <= Integer.MAX_VALUE ? words.get(k).get((int) code) : null;
            }
        }
        given += cells.length;
        return Arrays.asList(batch);
    }
}
