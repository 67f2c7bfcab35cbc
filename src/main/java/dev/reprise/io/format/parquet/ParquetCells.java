package dev.reprise.io.format.parquet;

import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.source.Clock;
import dev.reprise.matrix.stored.NumberType;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.HexFormat;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.ToDoubleFunction;
import java.util.function.ToLongFunction;
import org.apache.parquet.column.ColumnReader;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DateLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.DecimalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.Float16LogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.IntervalLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimeLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.TimestampLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UUIDLogicalTypeAnnotation;
import org.apache.parquet.schema.LogicalTypeAnnotation.UnknownLogicalTypeAnnotation;
import org.apache.parquet.schema.PrimitiveType;
import org.jspecify.annotations.Nullable;

/** How a Parquet column's values become cells: numbers as they are, and the rest as a CSV file would have them. */
record ParquetCells(Kind kind, Decoder decoder) {
    private static final long JULIAN_DAY_OF_1970 = 2_440_588;

    /** Puts a reader's current value into a row. */
    @FunctionalInterface
    interface Decoder {
        void read(ColumnReader from, StoredRow into, int cell);
    }

    /** {@code duration} is the unit of a column that its writer calls one. */
    static ParquetCells of(PrimitiveType type, @Nullable ChronoUnit duration) {
        LogicalTypeAnnotation meaning = type.getLogicalTypeAnnotation();
        return switch (type.getPrimitiveTypeName()) {
            case BOOLEAN -> text(Kind.LEVELS, from -> from.getBoolean() ? "True" : "False");
            case DOUBLE -> number(ColumnReader::getDouble);
            case FLOAT -> number(ColumnReader::getFloat);
            case INT32 ->
                whole(
                        meaning,
                        duration,
                        from -> unsigned(meaning) ? Integer.toUnsignedLong(from.getInteger()) : from.getInteger());
            case INT64 -> whole(meaning, duration, ColumnReader::getLong);
            // An old timestamp ends with its Julian day.
            case INT96 ->
                text(
                        Kind.DATE,
                        from -> LocalDate.ofEpochDay(little(from.getBinary()).getInt(8) - JULIAN_DAY_OF_1970)
                                .toString());
            case BINARY, FIXED_LEN_BYTE_ARRAY -> bytes(meaning);
        };
    }

    private static ParquetCells number(ToDoubleFunction<ColumnReader> value) {
        return new ParquetCells(Kind.NUMBER, (from, into, cell) -> into.numbers()[cell] = value.applyAsDouble(from));
    }

    private static ParquetCells text(Kind kind, Function<ColumnReader, String> value) {
        return new ParquetCells(kind, (from, into, cell) -> into.texts()[cell] = value.apply(from));
    }

    private static ByteBuffer little(Binary value) {
        return value.toByteBuffer().slice().order(ByteOrder.LITTLE_ENDIAN);
    }

    private static boolean unsigned(@Nullable LogicalTypeAnnotation meaning) {
        return meaning instanceof IntLogicalTypeAnnotation type && !type.isSigned();
    }

    private static ParquetCells whole(
            @Nullable LogicalTypeAnnotation meaning,
            @Nullable ChronoUnit duration,
            ToLongFunction<ColumnReader> value) {
        BiFunction<Kind, LongFunction<String>, ParquetCells> written =
                (kind, write) -> text(kind, from -> write.apply(value.applyAsLong(from)));
        if (meaning instanceof DecimalLogicalTypeAnnotation decimal) {
            return written.apply(
                    Kind.NUMBER,
                    digits -> BigDecimal.valueOf(digits, decimal.getScale()).toString());
        }
        if (meaning instanceof TimestampLogicalTypeAnnotation time) {
            ChronoUnit unit = ChronoUnit.valueOf(time.getUnit().name());
            return written.apply(
                    Kind.DATE, count -> Instant.EPOCH.plus(count, unit).toString());
        }
        if (meaning instanceof DateLogicalTypeAnnotation) {
            return written.apply(Kind.DATE, days -> LocalDate.ofEpochDay(days).toString());
        }
        ChronoUnit unit = meaning instanceof TimeLogicalTypeAnnotation time
                ? ChronoUnit.valueOf(time.getUnit().name())
                : duration;
        if (unit != null) {
            Function<Duration, String> clock = duration == null ? Clock::written : Clock::withDays;
            return written.apply(Kind.LEVELS, count -> clock.apply(Duration.of(count, unit)));
        }
        boolean unsigned = unsigned(meaning);
        Kind kind = meaning instanceof UnknownLogicalTypeAnnotation ? Kind.UNKNOWN : Kind.NUMBER;
        return new ParquetCells(kind, (from, into, cell) -> into.setWhole(cell, value.applyAsLong(from), unsigned));
    }

    private static ParquetCells bytes(@Nullable LogicalTypeAnnotation meaning) {
        if (meaning instanceof DecimalLogicalTypeAnnotation decimal) {
            return text(
                    Kind.NUMBER,
                    from -> new BigDecimal(new BigInteger(from.getBinary().getBytes()), decimal.getScale()).toString());
        }
        if (meaning instanceof Float16LogicalTypeAnnotation) {
            return number(from -> NumberType.half(little(from.getBinary()).getShort()));
        }
        if (meaning instanceof IntervalLogicalTypeAnnotation) {
            return text(Kind.LEVELS, from -> interval(little(from.getBinary())));
        }
        return meaning instanceof UUIDLogicalTypeAnnotation
                ? text(
                        Kind.LEVELS,
                        from -> "u" + HexFormat.of().formatHex(from.getBinary().getBytes()))
                : text(Kind.LEVELS, from -> from.getBinary().toStringUsingUTF8());
    }

    /** From its months, days and milliseconds, as SQL writes one: 1 year 2 months 3 days 04:00:00. */
    private static String interval(ByteBuffer counts) {
        BiFunction<Integer, String, String> part =
                (count, unit) -> count == 0 ? "" : count + " " + unit + (count == 1 ? " " : "s ");
        String calendar = part.apply(counts.getInt(0) / 12, "year")
                + part.apply(counts.getInt(0) % 12, "month")
                + part.apply(counts.getInt(4), "day");
        long millis = Integer.toUnsignedLong(counts.getInt(8));
        return millis == 0 && !calendar.isEmpty()
                ? calendar.strip()
                : calendar + Clock.written(Duration.ofMillis(millis));
    }
}
