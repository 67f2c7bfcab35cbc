package dev.reprise.io.table;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.StoredMatrix;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table's cells as numbers and codes: in the heap while they fit there, and otherwise in a scratch file. */
final class TableRows {
    private static final int ROW_OVERHEAD = 48;

    private final Source source;
    private final int width;
    private final List<double[]> held = new ArrayList<>();
    /** What each column's empty cells become; NaN while they stay empty. */
    private final double[] fills;

    private SpooledCells.@Nullable Writer spool;
    private @Nullable SpooledCells spooled;
    private int count;
    /** The rows that have not been dropped; null for all. */
    private int @Nullable [] kept;

    TableRows(Source source, int width) {
        this.source = source;
        this.width = width;
        fills = Vectors.of(width, k -> Double.NaN);
    }

    int size() {
        return kept == null ? count : kept.length;
    }

    void add(double[] row) {
        held.add(row);
        count++;
        double bytes = held.size() * ((double) Double.BYTES * width + ROW_OVERHEAD);
        if (spool == null ? !source.room().holds(bytes) : bytes > source.room().chunkBytes()) {
            source.requireRoom((double) ROW_OVERHEAD * count, "a table of over " + count + " rows");
            spill();
        }
    }

    private SpooledCells.Writer spill() {
        spool = spool == null ? new SpooledCells.Writer(source, width) : spool;
        spool.add(held);
        held.clear();
        return spool;
    }

    /** No row can be added afterwards. */
    private SpooledCells spooled() {
        spooled = spooled == null ? spill().finish() : spooled;
        return spooled;
    }

    double[] column(int column) {
        double[] values = new double[size()];
        if (spool != null) {
            spooled().read(column, kept, 0, values);
        }
        for (int i = 0; i < values.length; i++) {
            double value = spool != null ? values[i] : held.get(kept == null ? i : kept[i])[column];
            values[i] = Double.isNaN(value) ? fills[column] : value;
        }
        return values;
    }

    /** A column of codes, which has no empty cell. */
    int[] codes(int column) {
        double[] values = spool == null && Double.isNaN(fills[column]) ? null : column(column);
        int[] codes = new int[size()];
        for (int i = 0; i < codes.length; i++) {
            codes[i] = (int) (values != null ? values[i] : held.get(kept == null ? i : kept[i])[column]);
        }
        return codes;
    }

    /** The rows with an empty cell in any of some columns. */
    BitSet incomplete(int[] columns) {
        BitSet found = new BitSet();
        for (int column : columns) {
            double[] values = column(column);
            IntStream.range(0, values.length)
                    .filter(i -> Double.isNaN(values[i]))
                    .forEach(found::set);
        }
        return found;
    }

    /** It is done once at most. */
    void drop(BitSet rows) {
        kept = IntStream.range(0, count).filter(i -> !rows.get(i)).toArray();
    }

    void fill(int column, double value) {
        fills[column] = value;
    }

    /** Of the first columns; NaN for one that has an empty cell. */
    double[] means(int columns) {
        if (spool != null) {
            return Vectors.of(columns, k -> Arrays.stream(column(k)).sum() / size());
        }
        double[] sums = new double[columns];
        IntStream.range(0, size())
                .forEach(i -> Kernels.scalar()
                        .addScaled(sums, 1.0 / size(), held.get(kept == null ? i : kept[i]), 0, columns));
        return sums;
    }

    /** The rows are used up. */
    Matrix matrix(Indicators layout) {
        if (spool != null || !layout.isAsRead() && !source.room().holds(layout.bytes(size()))) {
            source.requireRoom(200.0 * layout.width(), layout.width() + " columns, indicators included,");
            return StoredMatrix.of(new EncodedCells(spooled(), kept, size(), fills, layout));
        }
        List<double[]> rows = kept == null
                ? held
                : Arrays.stream(kept).mapToObj(held::get).collect(Collectors.toCollection(ArrayList::new));
        if (kept != null) {
            held.clear();
        }
        int[] filled =
                IntStream.range(0, width).filter(k -> !Double.isNaN(fills[k])).toArray();
        for (double[] row : filled.length == 0 ? List.<double[]>of() : rows) {
            for (int k : filled) {
                row[k] = Double.isNaN(row[k]) ? fills[k] : row[k];
            }
        }
        return layout.isAsRead()
                ? Matrix.of(rows.toArray(double[][]::new), layout.width())
                : layout.expand(source, rows);
    }
}
