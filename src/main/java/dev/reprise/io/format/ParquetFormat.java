package dev.reprise.io.format;

import static java.util.Objects.requireNonNull;

import dev.reprise.io.source.Source;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.parquet.ParquetReadOptions;
import org.apache.parquet.column.ColumnDescriptor;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.column.impl.ColumnReadStoreImpl;
import org.apache.parquet.column.page.PageReadStore;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.io.LocalInputFile;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.Type;
import org.jspecify.annotations.Nullable;

/** Parquet with flat columns: one file, or the parts in a folder. A folder named {@code key=value} adds that column to its parts. */
public final class ParquetFormat implements Closeable {
    public static final String MAGIC = "PAR1";

    private final Source source;
    private final Path root;
    private final Iterator<Path> parts;
    private final List<ColumnReader> columns = new ArrayList<>();
    private @Nullable ParquetFileReader reader;
    private List<String> names = List.of();
    private List<String> fromFolders = List.of();
    private long rowsLeft;

    public ParquetFormat(Source source, Path root, List<Path> parts) {
        this.source = source;
        this.root = root;
        this.parts = parts.iterator();
    }

    public Records records() {
        return new Records(
                true,
                List.of(),
                () -> source.guarded("a Parquet file", () -> Optional.ofNullable(next()))
                        .orElse(null));
    }

    private @Nullable List<String> next() throws IOException {
        if (names.isEmpty()) {
            open(parts.next());
            return names;
        }
        while (rowsLeft == 0) {
            ParquetFileReader part = requireNonNull(reader);
            PageReadStore group = part.readNextRowGroup();
            if (group != null) {
                MessageType schema = part.getFileMetaData().getSchema();
                ColumnReadStoreImpl store = new ColumnReadStoreImpl(
                        group,
                        new GroupRecordConverter(schema).getRootConverter(),
                        schema,
                        part.getFileMetaData().getCreatedBy());
                columns.clear();
                schema.getColumns().forEach(column -> columns.add(store.getColumnReader(column)));
                rowsLeft = group.getRowCount();
            } else if (parts.hasNext()) {
                open(parts.next());
            } else {
                return null;
            }
        }
        rowsLeft--;
        List<String> record = new ArrayList<>(names.size());
        for (ColumnReader column : columns) {
            ColumnDescriptor type = column.getDescriptor();
            record.add(
                    column.getCurrentDefinitionLevel() < type.getMaxDefinitionLevel()
                            ? ""
                            : cell(column, type.getPrimitiveType().getLogicalTypeAnnotation()));
            column.consume();
        }
        record.addAll(fromFolders);
        return record;
    }

    private void open(Path part) throws IOException {
        close();
        reader = new ParquetFileReader(
                new LocalInputFile(part),
                ParquetReadOptions.builder(new PlainParquetConfiguration())
                        .usePageChecksumVerification()
                        .withCodecFactory(new ParquetCodecs())
                        .build());
        reader.getRowGroups().forEach(group -> source.requireRoom(group.getCompressedSize(), "a group of rows"));
        reader.getRowGroups().stream()
                .flatMap(group -> group.getColumns().stream())
                .forEach(chunk -> {
                    if (!ParquetCodecs.reads(chunk.getCodec())) {
                        throw source.error(
                                "is compressed with " + chunk.getCodec() + "; save it with snappy, gzip or zstd");
                    }
                });
        List<String> own = new ArrayList<>();
        for (Type field : reader.getFileMetaData().getSchema().getFields()) {
            if (!field.isPrimitive() || field.isRepetition(Type.Repetition.REPEATED)) {
                throw source.error(
                        "the column " + Source.quote(field.getName())
                                + " is nested: a list, a map or a struct; save the table without it, or with a flat column for each of its parts");
            }
            own.add(field.getName());
        }
        fromFolders = new ArrayList<>();
        for (Path folder : root.relativize(part)) {
            String[] pair = folder.toString().split("=", 2);
            if (pair.length == 2 && !part.endsWith(folder)) {
                own.add(pair[0]);
                fromFolders.add(
                        pair[1].equals("__HIVE_DEFAULT_PARTITION__")
                                ? ""
                                : java.net.URLDecoder.decode(pair[1].replace("+", "%2B"), StandardCharsets.UTF_8));
            }
        }
        if (own.isEmpty() || !names.isEmpty() && !own.equals(names)) {
            throw source.error(
                    own.isEmpty()
                            ? "has no columns"
                            : "the part " + Source.quote(root.relativize(part).toString())
                                    + " has other columns than the first");
        }
        names = own;
    }

    private static String cell(ColumnReader column, @Nullable LogicalTypeAnnotation meaning) {
        return switch (column.getDescriptor().getPrimitiveType().getPrimitiveTypeName()) {
            case BOOLEAN -> column.getBoolean() ? "True" : "False";
            case DOUBLE -> Records.number(column.getDouble());
            case FLOAT -> Records.number(column.getFloat());
            case INT32 ->
                whole(unsigned(meaning) ? Integer.toUnsignedLong(column.getInteger()) : column.getInteger(), meaning);
            case INT64 ->
                unsigned(meaning) ? Long.toUnsignedString(column.getLong()) : whole(column.getLong(), meaning);
            // An old timestamp ends with its Julian day.
            case INT96 ->
                LocalDate.ofEpochDay(column.getBinary()
                                        .toByteBuffer()
                                        .slice()
                                        .order(java.nio.ByteOrder.LITTLE_ENDIAN)
                                        .getInt(8)
                                - 2_440_588L)
                        .toString();
            case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(column.getBinary().getBytes(), meaning);
        };
    }

    private static boolean unsigned(@Nullable LogicalTypeAnnotation meaning) {
        return meaning instanceof LogicalTypeAnnotation.IntLogicalTypeAnnotation type && !type.isSigned();
    }

    private static String whole(long value, @Nullable LogicalTypeAnnotation meaning) {
        if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
            return BigDecimal.valueOf(value, decimal.getScale()).toString();
        }
        if (meaning instanceof LogicalTypeAnnotation.TimestampLogicalTypeAnnotation time) {
            return java.time.Instant.EPOCH
                    .plus(
                            value,
                            java.time.temporal.ChronoUnit.valueOf(time.getUnit().name()))
                    .toString();
        }
        return meaning instanceof LogicalTypeAnnotation.DateLogicalTypeAnnotation
                ? LocalDate.ofEpochDay(value).toString()
                : Long.toString(value);
    }

    private static String bytes(byte[] value, @Nullable LogicalTypeAnnotation meaning) {
        if (meaning instanceof LogicalTypeAnnotation.DecimalLogicalTypeAnnotation decimal) {
            return new BigDecimal(new BigInteger(value), decimal.getScale()).toString();
        }
        if (meaning instanceof LogicalTypeAnnotation.Float16LogicalTypeAnnotation) {
            int exponent = value[1] >> 2 & 31;
            int fraction = (value[1] & 3) << 8 | value[0] & 255;
            double size = exponent == 31
                    ? fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN
                    : Math.scalb((double) (exponent == 0 ? 2 * fraction : 1024 + fraction), exponent - 25);
            return Records.number(value[1] < 0 ? -size : size);
        }
        return meaning instanceof LogicalTypeAnnotation.UUIDLogicalTypeAnnotation
                ? "u" + java.util.HexFormat.of().formatHex(value)
                : new String(value, StandardCharsets.UTF_8);
    }

    @Override
    public void close() throws IOException {
        if (reader != null) {
            reader.close();
        }
    }
}
