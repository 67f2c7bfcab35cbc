package dev.reprise.io.table;

import dev.reprise.io.source.Scratch;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.Values;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A table's cells in a scratch file: in chunks of rows, each of which is stored by columns.
 *
 * @param tops each chunk's first row, and then the count of all
 */
record SpooledCells(Values cells, int width, int[] tops) {
    /** Takes the rows as they come. */
    static final class Writer {
        private final Scratch scratch;
        private final int width;
        private final int mostRows;
        private final List<Integer> tops = new ArrayList<>(List.of(0));

        Writer(Source source, int width) {
            scratch = source.scratch();
            this.width = width;
            mostRows = (int) Math.max(1, 2 * source.room().chunkBytes() / Double.BYTES / width);
        }

        void add(List<double[]> rows) {
            for (int first = 0; first < rows.size(); first += mostRows) {
                double[][] chunk = rows.subList(first, Math.min(rows.size(), first + mostRows))
                        .toArray(double[][]::new);
                for (int k = 0; k < width; k++) {
                    for (double[] row : chunk) {
                        scratch.put(row[k]);
                    }
                }
                tops.add(tops.get(tops.size() - 1) + chunk.length);
            }
        }

        SpooledCells finish() {
            return new SpooledCells(
                    new Values(scratch.mapped(), 0, NumberType.F8, ByteOrder.nativeOrder()),
                    width,
                    tops.stream().mapToInt(top -> top).toArray());
        }
    }

    /** Fills an array with one column's cells of the kept rows, from one of those on. Null keeps all. */
    void read(int column, int @Nullable [] kept, int first, double[] into) {
        if (kept == null) {
            read(column, first, into);
        } else if (into.length > 0) {
            double[] all = new double[kept[first + into.length - 1] + 1 - kept[first]];
            read(column, kept[first], all);
            Arrays.setAll(into, i -> all[kept[first + i] - kept[first]]);
        }
    }

    private void read(int column, int first, double[] into) {
        for (int chunk = Vectors.firstFrom(tops, first + 1) - 1, row = first;
                row < first + into.length;
                row = tops[++chunk]) {
            int height = tops[chunk + 1] - tops[chunk];
            cells.read(
                    (long) tops[chunk] * width + (long) column * height + row - tops[chunk],
                    1,
                    into,
                    row - first,
                    Math.min(first + into.length, tops[chunk + 1]) - row);
        }
    }
}
