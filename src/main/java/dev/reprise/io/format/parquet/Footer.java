package dev.reprise.io.format.parquet;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.source.Source;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.commons.io.input.UnsynchronizedByteArrayInputStream;
import org.apache.parquet.VersionParser;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.KeyValue;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.Util;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.schema.MessageType;
import org.jspecify.annotations.Nullable;

/**
 * What a Parquet file's end says. The library's own model of it keeps statistics and a dozen objects for each chunk, which for
 * a wide table take longer than the data.
 *
 * @param writer by which the library works around the faults of old ones
 */
record Footer(
        MessageType schema,
        List<Group> groups,
        Map<String, String> metadata,
        VersionParser.@Nullable ParsedVersion writer) {
    /** Its length, and the four letters that end the file. */
    private static final int TAIL = 8;

    /** One column's pages in one group of rows. */
    record Chunk(long start, long bytes, long values, CompressionCodec codec) {}

    record Group(long rows, List<Chunk> chunks) {}

    static Footer read(Source source, FileChannel file) throws IOException {
        ByteBuffer tail = ByteBuffer.wrap(bytes(file, file.size() - TAIL, TAIL)).order(ByteOrder.LITTLE_ENDIAN);
        int length = tail.getInt();
        if (tail.getInt() != 0x31524150) {
            throw new IOException("it does not end as a Parquet file does");
        }
        FileMetaData stored = Util.readFileMetaData(stream(bytes(file, file.size() - TAIL - length, length)));
        List<Group> groups = stored.getRow_groups().stream().map(Footer::group).toList();
        groups.stream()
                .flatMap(group -> group.chunks.stream())
                .map(Chunk::codec)
                .distinct()
                .forEach(codec -> {
                    if (!ParquetCodecs.READ.contains(codec)) {
                        throw source.error("is compressed with " + codec + "; save it with snappy, gzip or zstd");
                    }
                });
        Map<String, String> metadata = new HashMap<>();
        requireNonNullElse(stored.getKey_value_metadata(), List.<KeyValue>of()).stream()
                .filter(KeyValue::isSetValue)
                .forEach(pair -> metadata.put(pair.getKey(), pair.getValue()));
        stored.setRow_groups(List.of()).unsetColumn_orders();
        return new Footer(
                new ParquetMetadataConverter()
                        .fromParquetMetadata(stored)
                        .getFileMetaData()
                        .getSchema(),
                groups,
                metadata,
                version(stored.getCreated_by()));
    }

    private static Group group(RowGroup stored) {
        return new Group(
                stored.getNum_rows(),
                stored.getColumns().stream()
                        .map(chunk -> chunk(chunk.getMeta_data()))
                        .toList());
    }

    private static Chunk chunk(ColumnMetaData stored) {
        long dictionary = stored.getDictionary_page_offset();
        return new Chunk(
                dictionary > 0 && dictionary < stored.getData_page_offset() ? dictionary : stored.getData_page_offset(),
                stored.getTotal_compressed_size(),
                stored.getNum_values(),
                stored.getCodec());
    }

    private static VersionParser.@Nullable ParsedVersion version(String createdBy) {
        try {
            return VersionParser.parse(createdBy);
        } catch (RuntimeException | VersionParser.VersionParseException unknown) {
            return null;
        }
    }

    static byte[] bytes(FileChannel file, long start, int length) throws IOException {
        if (start < 0 || length < 0 || start + length > file.size()) {
            throw new EOFException("it points beyond its own end");
        }
        ByteBuffer into = ByteBuffer.allocate(length);
        while (into.hasRemaining()) {
            if (file.read(into, start + into.position()) < 0) {
                throw new EOFException("it has become shorter");
            }
        }
        return into.array();
    }

    /** The library reads a byte at a time, so a stream with a lock is slow. */
    static InputStream stream(byte[] bytes) throws IOException {
        return UnsynchronizedByteArrayInputStream.builder().setByteArray(bytes).get();
    }
}
