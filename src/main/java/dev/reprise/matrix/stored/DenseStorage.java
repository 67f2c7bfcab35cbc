package dev.reprise.matrix.stored;

import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Storage;
import dev.reprise.matrix.Tile;
import java.nio.ByteBuffer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Every value, as NumPy lays an array out: that of row i and column j is at the place i·rowStride + j·columnStride. */
public record DenseStorage(Values values, int rows, int columns, long rowStride, long columnStride) implements Storage {
    @Override
    public Form form() {
        return Form.dense(
                values.bytes().name(),
                rows,
                columns,
                values.type().isNarrow() ? Float.BYTES : Double.BYTES,
                byColumns());
    }

    private boolean byColumns() {
        return rowStride < columnStride;
    }

    @Override
    public Matrix read(Tile tile, @Nullable Matrix spare) {
        DenseTile filled = new DenseTile(tile, values.type().isNarrow(), spare);
        int[] chosen = tile.columns();
        return values.bytes()
                .reading(() -> byColumns()
                        ? filled.byColumns((k, into) -> values.read(
                                tile.top() * rowStride + chosen[k] * columnStride, rowStride, into, 0, tile.height()))
                        : filled.byRows((i, into) -> readRow((tile.top() + i) * rowStride, tile, into)));
    }

    private void readRow(long start, Tile tile, double[] into) {
        int[] chosen = tile.columns();
        long span = (chosen[chosen.length - 1] - chosen[0]) * columnStride + 1;
        NumberType type = values.type();
        if (tile.isSolid()) {
            values.read(start + chosen[0] * columnStride, columnStride, into, 0, chosen.length);
        } else if (span * type.bytes() <= Bytes.PIECE) {
            ByteBuffer run = values.run(start + chosen[0] * columnStride, span);
            for (int k = 0; k < chosen.length; k++) {
                into[k] = type.at(run, (int) ((chosen[k] - chosen[0]) * columnStride) * type.bytes());
            }
        } else {
            for (int k = 0; k < chosen.length; k++) {
                into[k] = values.at(start + chosen[k] * columnStride);
            }
        }
    }

    /** A value comes with its page. Neighbouring tiles share the pages at their edges, so those count by their values. */
    @Override
    public double share(Tile tile) {
        if (byColumns()) {
            return Storage.super.share(tile);
        }
        int[] chosen = tile.columns();
        double perPage = Math.max(
                1,
                (double) Bytes.PAGE / Math.max(1, columnStride * values.type().bytes()));
        double fetched = tile.isSolid() && (tile.first() > 0 || chosen.length >= perPage / 8) ? 1 : perPage;
        for (int k = 1; k < chosen.length; k++) {
            fetched += Math.min(perPage, chosen[k] - chosen[k - 1]);
        }
        return Math.min(1, fetched / columns) * tile.height() / rows;
    }

    @Override
    public boolean copyRows(int first, int count, double[] into, int at) {
        if (rowStride == columns * columnStride) {
            values.read(first * rowStride, columnStride, into, at, count * columns);
        }
        return rowStride == columns * columnStride;
    }

    @Override
    public <T> T reading(Supplier<T> work) {
        return values.bytes().reading(work);
    }
}
