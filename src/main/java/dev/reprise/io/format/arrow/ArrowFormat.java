package dev.reprise.io.format.arrow;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.Declaration.Role;
import dev.reprise.io.format.DecodedColumns;
import dev.reprise.io.format.Records;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.format.WriterTypes;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Vectors;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.arrow.flatbuf.Block;
import org.apache.arrow.flatbuf.DictionaryBatch;
import org.apache.arrow.flatbuf.DictionaryEncoding;
import org.apache.arrow.flatbuf.Endianness;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.Footer;
import org.apache.arrow.flatbuf.Message;
import org.apache.arrow.flatbuf.MessageHeader;
import org.apache.arrow.flatbuf.RecordBatch;
import org.apache.arrow.flatbuf.Schema;
import org.jspecify.annotations.Nullable;

/** An Arrow IPC file, whose footer lists its messages; or a stream, in which they follow each other. */
public final class ArrowFormat implements Records {
    private static final String MAGIC = "ARROW1";
    /** What stands before a message's length. */
    private static final int MARKER = -1;

    private final Source source;
    private final FileChannel file;
    private final List<Declaration> columns = new ArrayList<>();
    private final List<ArrowCells.Decoder> decoders = new ArrayList<>();
    private final Map<Long, ArrowCells.Decoder> ofDictionaries = new HashMap<>();
    private final Map<Long, List<String>> dictionaries = new HashMap<>();
    /** Where the messages that are still to be read start. A stream's next one is known only from the last. */
    private final Deque<Long> waiting = new ArrayDeque<>();

    private final boolean listed;

    private @Nullable DecodedColumns batch;
    private Iterator<StoredRow> ready = Collections.emptyIterator();
    private long rows;

    private record Framed(Message message, long body) {}

    public static boolean matches(byte[] sample) {
        return Source.startsWith(sample, MAGIC) || Source.startsWith(sample, "\u00ff".repeat(Integer.BYTES));
    }

    public ArrowFormat(Source source, FileChannel file) throws IOException {
        this.source = source;
        this.file = file;
        listed = Source.startsWith(source.sample, MAGIC);
        Schema schema = listed
                ? readFooter()
                : (Schema)
                        requireNonNull(message(0), "it has no schema").message.header(new Schema());
        if (schema.endianness() == Endianness.Big) {
            throw source.error("is a big-endian Arrow file; write it again on a little-endian machine");
        }
        Map<String, String> metadata = new HashMap<>();
        IntStream.range(0, schema.customMetadataLength())
                .mapToObj(schema::customMetadata)
                .forEach(pair -> metadata.put(pair.key(), pair.value()));
        WriterTypes types = new WriterTypes(source, metadata);
        IntStream.range(0, schema.fieldsLength()).mapToObj(schema::fields).forEach(field -> declare(field, types));
        if (columns.isEmpty()) {
            throw source.error("has no columns");
        }
    }

    private Schema readFooter() throws IOException {
        long end = file.size() - MAGIC.length() - Integer.BYTES;
        ByteBuffer tail = ArrowBody.read(source, file, end, file.size() - end);
        if (!new String(tail.array(), StandardCharsets.ISO_8859_1).endsWith(MAGIC)) {
            throw new EOFException("it does not end as it starts");
        }
        Footer footer = Footer.getRootAsFooter(ArrowBody.read(source, file, end - tail.getInt(0), tail.getInt(0)));
        Stream.concat(
                        IntStream.range(0, footer.dictionariesLength()).mapToObj(footer::dictionaries),
                        IntStream.range(0, footer.recordBatchesLength()).mapToObj(footer::recordBatches))
                .map(Block::offset)
                .forEach(waiting::add);
        return footer.schema();
    }

    private void declare(Field field, WriterTypes types) {
        String name = requireNonNullElse(field.name(), "");
        ArrowCells cells = ArrowCells.of(field)
                .orElseThrow(
                        () -> source.error(
                                "the column " + Source.quote(name)
                                        + " is a list, a map, a struct or an interval; save the table without it, or with a flat column for each of its parts"));
        DictionaryEncoding coded = field.dictionary();
        Kind kind = cells.kind() != Kind.NUMBER
                ? cells.kind()
                : coded != null ? Kind.LEVELS : types.kinds.getOrDefault(name, Kind.NUMBER);
        columns.add(new Declaration(name, kind, types.indexes.contains(name) ? Role.INDEX : Role.DATA));
        if (coded == null) {
            decoders.add(cells.decoder());
            return;
        }
        ofDictionaries.put(coded.id(), cells.decoder());
        ArrowCells.Decoder codes = ArrowCells.whole(coded.indexType()).decoder();
        decoders.add(body -> {
            DecodedColumns.Cells own = codes.open(body);
            List<String> levels = dictionaries.getOrDefault(coded.id(), List.of());
            return (row, into) -> {
                own.read(row, into);
                into.texts()[0] = into.texts()[0] == null ? levels.get((int) into.numbers()[0]) : "";
            };
        });
    }

    /** Null at the end of a stream. */
    private @Nullable Framed message(long start) throws IOException {
        if (start == file.size()) {
            return null;
        }
        ByteBuffer frame = ArrowBody.read(source, file, start, 2L * Integer.BYTES);
        long at = start + (frame.getInt(0) == MARKER ? 2 : 1) * Integer.BYTES;
        int length = frame.getInt(frame.getInt(0) == MARKER ? Integer.BYTES : 0);
        if (length == 0) {
            return null;
        }
        Message message = Message.getRootAsMessage(ArrowBody.read(source, file, at, length));
        if (!listed) {
            waiting.add(at + length + Math.max(0, message.bodyLength()));
        }
        return new Framed(message, at + length);
    }

    @Override
    public List<Declaration> columns() {
        return columns;
    }

    @Override
    public @Nullable StoredRow next() {
        if (!ready.hasNext()) {
            ready = source.guarded("an Arrow file", this::nextRows).iterator();
        }
        return ready.hasNext() ? ready.next() : null;
    }

    private List<StoredRow> nextRows() throws IOException {
        while (true) {
            List<StoredRow> found =
                    batch == null ? List.of() : batch.next(rows + 1, Vectors.range(columns.size()), columns.size());
            rows += found.size();
            Framed next = !found.isEmpty() || waiting.isEmpty() ? null : message(waiting.remove());
            if (next == null) {
                return found;
            }
            if (next.message.headerType() == MessageHeader.DictionaryBatch) {
                readDictionary((DictionaryBatch) next.message.header(new DictionaryBatch()), next.body);
            } else {
                ArrowBody body =
                        new ArrowBody(source, file, (RecordBatch) next.message.header(new RecordBatch()), next.body);
                batch = new DecodedColumns(source, body.rows(), columns.size());
                for (ArrowCells.Decoder decoder : decoders) {
                    batch.add(decoder.open(body));
                }
            }
        }
    }

    private void readDictionary(DictionaryBatch given, long start) throws IOException {
        ArrowBody body = new ArrowBody(source, file, given.data(), start);
        source.requireRoom(64.0 * body.rows(), "a dictionary");
        DecodedColumns.Cells cells = requireNonNull(ofDictionaries.get(given.id()), "no column has its dictionary")
                .open(body);
        List<String> levels =
                new ArrayList<>(given.isDelta() ? dictionaries.getOrDefault(given.id(), List.of()) : List.of());
        for (int row = 0; row < body.rows(); row++) {
            StoredRow one = new StoredRow(row, 1);
            cells.read(row, one);
            levels.add(one.verbatim(0));
        }
        dictionaries.put(given.id(), levels);
    }
}
