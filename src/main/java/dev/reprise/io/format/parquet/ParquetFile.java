package dev.reprise.io.format.parquet;

import dev.reprise.device.Workers;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.Declaration.Role;
import dev.reprise.io.format.DecodedColumns;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.format.WriterTypes;
import dev.reprise.io.source.Source;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReaderImpl;
import org.apache.parquet.io.api.PrimitiveConverter;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** One Parquet file, read a column at a time into batches of rows. */
final class ParquetFile implements Closeable {
    /** A batch has about so many cells, and enough rows to repay a visit to each column. */
    private static final int BATCH_CELLS = 1 << 16;

    private static final int LEAST_BATCH_ROWS = 256;

    /** A thread takes so many neighbours at a time, since they share a row's lines of the cache. */
    private static final int SHARED_COLUMNS = 32;

    private static final int PAGE_BYTES = 1 << 20;

    private static final PrimitiveConverter NO_CONVERTER = new PrimitiveConverter() {};

    final List<Declaration> columns = new ArrayList<>();
    final WriterTypes types;
    private final Source source;
    private final FileChannel file;
    private final Footer footer;
    private final Iterator<Footer.Group> groups;
    private final List<ColumnDescriptor> leaves;

    /** For each leaf, its decoder and its column. The two ends of a range are two leaves of one column. */
    private final List<ParquetCells.Decoder> decoders = new ArrayList<>();

    private final List<Integer> columnOf = new ArrayList<>();
    private final List<Integer> firstLeaves = new ArrayList<>();
    private final @Nullable ColumnReader[] open;
    private List<Footer.Chunk> chunks = List.of();
    private long rowsLeft;
    /** The rows of a group whose pages do not fit in the heap together. */
    private @Nullable DecodedColumns large;

    ParquetFile(Source source, Path path) throws IOException {
        this.source = source;
        file = FileChannel.open(path);
        try {
            footer = Footer.read(source, file);
            types = new WriterTypes(source, footer.metadata());
            footer.schema().getFields().forEach(this::declare);
        } catch (IOException | RuntimeException refused) {
            file.close();
            throw refused;
        }
        groups = footer.groups().iterator();
        leaves = footer.schema().getColumns();
        open = new ColumnReader[leaves.size()];
    }

    private void declare(Type field) {
        String name = field.getName();
        Kind kind = Kind.LEVELS;
        firstLeaves.add(decoders.size());
        if (field.isPrimitive() && !field.isRepetition(Type.Repetition.REPEATED)) {
            ParquetCells cells = ParquetCells.of(field.asPrimitiveType(), types.durations.get(name));
            kind = cells.kind() == Kind.NUMBER ? types.kinds.getOrDefault(name, Kind.NUMBER) : cells.kind();
            add(cells.decoder());
        } else if (types.closedEnds.containsKey(name)) {
            addRange(field.asGroupType().getFields(), types.closedEnds.get(name));
        } else {
            throw source.error(
                    "the column " + Source.quote(name)
                            + " is nested: a list, a map or a struct; save the table without it, or with a flat column for each of its parts");
        }
        columns.add(new Declaration(name, kind, types.indexes.contains(name) ? Role.INDEX : Role.DATA));
    }

    private void add(ParquetCells.Decoder decoder) {
        decoders.add(decoder);
        columnOf.add(columns.size());
    }

    /** Such as (0, 10]. */
    private void addRange(List<Type> ends, String closed) {
        ParquetCells.Decoder right =
                ParquetCells.of(ends.get(1).asPrimitiveType(), null).decoder();
        add(ParquetCells.of(ends.get(0).asPrimitiveType(), null).decoder());
        add((from, into, cell) -> {
            String left = into.verbatim(cell);
            into.texts()[cell] = null;
            right.read(from, into, cell);
            into.texts()[cell] = (closed.matches("left|both") ? "[" : "(") + left + ", " + into.verbatim(cell)
                    + (closed.matches("right|both") ? "]" : ")");
        });
    }

    /** The next rows, numbered from {@code first}; none at the end. {@code places} gives each column's cell among so many. */
    List<StoredRow> read(long first, int[] places, int width, Workers workers) throws IOException {
        while (rowsLeft <= 0) {
            List<StoredRow> waiting = large == null ? List.of() : large.next(first, places, width);
            if (!waiting.isEmpty()) {
                return waiting;
            }
            if (!groups.hasNext()) {
                return List.of();
            }
            Footer.Group group = groups.next();
            chunks = group.chunks();
            // Each open column holds its chunk, and a page that may be larger.
            large = DecodedColumns.isLarge(
                            source,
                            chunks.stream()
                                    .mapToDouble(chunk -> chunk.bytes() + Math.min(PAGE_BYTES, 8.0 * group.rows()))
                                    .sum())
                    ? decode(group)
                    : null;
            rowsLeft = large == null ? group.rows() : 0;
        }
        int count = (int) Math.min(rowsLeft, Math.max(LEAST_BATCH_ROWS, BATCH_CELLS / width));
        source.requireRoom(12.0 * count * width, count + " rows of " + width + " columns");
        rowsLeft -= count;
        StoredRow[] rows = new StoredRow[count];
        for (int i = 0; i < count; i++) {
            rows[i] = new StoredRow(first + i, width);
        }
        workers.run((columns.size() + SHARED_COLUMNS - 1) / SHARED_COLUMNS, (task, worker) -> {
            int last = Math.min(columns.size(), (task + 1) * SHARED_COLUMNS);
            for (int leaf = firstLeaves.get(task * SHARED_COLUMNS);
                    leaf < open.length && columnOf.get(leaf) < last;
                    leaf++) {
                ColumnReader values = open[leaf] != null ? open[leaf] : reader(leaf);
                ParquetCells.Decoder decoder = decoders.get(leaf);
                int cell = places[columnOf.get(leaf)];
                for (StoredRow row : rows) {
                    read(values, decoder, row, cell);
                }
                open[leaf] = rowsLeft > 0 ? values : null;
            }
        });
        return Arrays.asList(rows);
    }

    private DecodedColumns decode(Footer.Group group) {
        DecodedColumns decoded = new DecodedColumns(source, group.rows(), columns.size());
        for (int column = 0; column < columns.size(); column++) {
            int first = firstLeaves.get(column);
            ColumnReader[] own = IntStream.range(
                            first, column + 1 < columns.size() ? firstLeaves.get(column + 1) : open.length)
                    .mapToObj(this::reader)
                    .toArray(ColumnReader[]::new);
            decoded.add((row, into) -> {
                for (int k = 0; k < own.length; k++) {
                    read(own[k], decoders.get(first + k), into, 0);
                }
            });
        }
        return decoded;
    }

    private ColumnReader reader(int leaf) {
        source.requireRoom(chunks.get(leaf).bytes(), "a column of a group of rows");
        try {
            return new ColumnReaderImpl(
                    leaves.get(leaf), new ChunkPages(source, file, chunks.get(leaf)), NO_CONVERTER, footer.writer());
        } catch (IOException damaged) {
            throw new UncheckedIOException(damaged);
        }
    }

    private static void read(ColumnReader values, ParquetCells.Decoder decoder, StoredRow row, int cell) {
        if (values.getCurrentDefinitionLevel() < values.getDescriptor().getMaxDefinitionLevel()) {
            row.texts()[cell] = "";
        } else {
            decoder.read(values, row, cell);
        }
        values.consume();
    }

    @Override
    public void close() throws IOException {
        file.close();
    }
}
