package dev.reprise.io.format;

import dev.reprise.io.source.Scratch;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.StoredMatrix;
import dev.reprise.matrix.stored.Bytes;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.SparseStorage;
import dev.reprise.matrix.stored.Values;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** Takes sparse rows to a scratch file in bands. Each band is stored by columns, so that a few columns are cheap to fetch. */
final class SparseSpool {
    private record Written(int top, int height, int columns, long offsets, long indices, long values) {}

    private final Source source;
    private final Scratch scratch;
    private final List<Written> bands = new ArrayList<>();
    private long rows;

    SparseSpool(Source source) {
        this.source = source;
        scratch = source.scratch();
    }

    void add(SparseMatrix band) {
        NumberGrid.checkShape(source, rows + band.rows(), Math.max(1, band.columns()), 0);
        SparseMatrix byColumn = band.transposed();
        bands.add(new Written(
                (int) rows,
                band.rows(),
                band.columns(),
                scratch.put(byColumn.offsets()),
                scratch.put(byColumn.indices()),
                scratch.put(byColumn.values())));
        rows += band.rows();
    }

    /** Of the columns from {@code first} up to {@code end}. */
    Matrix matrix(int end, int first) {
        NumberGrid.checkShape(source, rows, Math.max(0, end - first), 0);
        Bytes bytes = scratch.mapped();
        BiFunction<Long, NumberType, Values> at =
                (start, type) -> new Values(bytes, start, type, ByteOrder.nativeOrder());
        return StoredMatrix.of(new SparseStorage(
                (int) rows,
                end - first,
                true,
                bands.stream()
                        .map(band -> new SparseStorage.Band(
                                band.top,
                                band.height,
                                band.columns,
                                first,
                                at.apply(band.offsets, NumberType.I4),
                                at.apply(band.indices, NumberType.I4),
                                at.apply(band.values, NumberType.F8)))
                        .toList()));
    }
}
