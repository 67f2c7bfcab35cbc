package dev.reprise.io.format.parquet;

import blue.strategic.parquet.ParquetWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.parquet.schema.Types;

/** Writes rows of text, whole numbers and doubles as Parquet. NaN becomes null. */
public final class ParquetRows {
    private ParquetRows() {}

    /** The columns get the types of the sample's cells. */
    public static void write(List<String> names, List<Object> sample, Stream<List<Object>> rows, Path file)
            throws IOException {
        MessageType schema = new MessageType(
                "table",
                IntStream.range(0, names.size())
                        .mapToObj(k -> column(names.get(k), sample.get(k)))
                        .toList());
        try (ParquetWriter<List<Object>> writer = ParquetWriter.writeFile(
                schema,
                file.toFile(),
                (row, cells) -> IntStream.range(0, row.size())
                        .filter(k -> !row.get(k).equals(Double.NaN))
                        .forEach(k -> cells.write(names.get(k), row.get(k))))) {
            rows.forEach(row -> {
                try {
                    writer.write(row);
                } catch (IOException failure) {
                    throw new UncheckedIOException(failure);
                }
            });
        }
    }

    private static Type column(String name, Object sample) {
        return sample instanceof String
                ? Types.optional(PrimitiveTypeName.BINARY)
                        .as(LogicalTypeAnnotation.stringType())
                        .named(name)
                : Types.optional(sample instanceof Integer ? PrimitiveTypeName.INT32 : PrimitiveTypeName.DOUBLE)
                        .named(name);
    }
}
