package dev.reprise.io.format.arrow;

import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.DecodedColumns;
import dev.reprise.io.format.WriterTypes;
import dev.reprise.io.source.Clock;
import dev.reprise.matrix.stored.NumberType;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.LongFunction;
import org.apache.arrow.flatbuf.Date;
import org.apache.arrow.flatbuf.DateUnit;
import org.apache.arrow.flatbuf.Decimal;
import org.apache.arrow.flatbuf.Field;
import org.apache.arrow.flatbuf.FixedSizeBinary;
import org.apache.arrow.flatbuf.FloatingPoint;
import org.apache.arrow.flatbuf.Int;
import org.apache.arrow.flatbuf.Time;
import org.apache.arrow.flatbuf.Timestamp;
import org.apache.arrow.flatbuf.Type;

/** How an Arrow column's values become cells: numbers as they are, and the rest as a CSV file would have them. */
record ArrowCells(Kind kind, Decoder decoder) {
    private static final List<ChronoUnit> UNITS = WriterTypes.UNITS;
    /** A view is so long, and holds a value of up to twelve bytes itself. */
    private static final int VIEW_BYTES = 16;

    private static final int LONGEST_INLINE = 12;

    /** Takes a column's buffers from a batch. */
    @FunctionalInterface
    interface Decoder {
        DecodedColumns.Cells open(ArrowBody body) throws IOException;
    }

    /** Nothing for a nested type, or one that has no counterpart in a table. */
    static Optional<ArrowCells> of(Field field) {
        return Optional.ofNullable(
                switch (field.typeType()) {
                    case Type.Null -> new ArrowCells(Kind.UNKNOWN, body -> (row, into) -> into.texts()[0] = "");
                    case Type.Bool -> text(Kind.LEVELS, (bits, row) -> isSet(bits, row) ? "True" : "False");
                    case Type.Int -> whole((Int) field.type(new Int()));
                    case Type.FloatingPoint ->
                        real(List.of(NumberType.F2, NumberType.F4, NumberType.F8)
                                .get(((FloatingPoint) field.type(new FloatingPoint())).precision()));
                    case Type.Decimal -> decimal((Decimal) field.type(new Decimal()));
                    case Type.Date ->
                        ((Date) field.type(new Date())).unit() == DateUnit.DAY
                                ? counted(
                                        Kind.DATE,
                                        Integer.SIZE,
                                        days -> LocalDate.ofEpochDay(days).toString())
                                : instant(ChronoUnit.MILLIS);
                    case Type.Timestamp -> instant(UNITS.get(((Timestamp) field.type(new Timestamp())).unit()));
                    case Type.Time -> time((Time) field.type(new Time()));
                    case Type.Duration ->
                        duration((org.apache.arrow.flatbuf.Duration)
                                field.type(new org.apache.arrow.flatbuf.Duration()));
                    case Type.Utf8, Type.Binary -> words(NumberType.I4);
                    case Type.LargeUtf8, Type.LargeBinary -> words(NumberType.I8);
                    case Type.Utf8View, Type.BinaryView -> views();
                    case Type.FixedSizeBinary ->
                        fixed(((FixedSizeBinary) field.type(new FixedSizeBinary())).byteWidth());
                    default -> null;
                });
    }

    private static boolean isSet(ByteBuffer bits, int row) {
        return (bits.get(row >> 3) >> (row & 7) & 1) == 1;
    }

    /** The first buffer tells which rows have a value, and is empty if all do. */
    private static ArrowCells valid(Kind kind, Decoder values) {
        return new ArrowCells(kind, body -> {
            ByteBuffer present = body.next();
            DecodedColumns.Cells cells = values.open(body);
            return (row, into) -> {
                if (present.limit() > 0 && !isSet(present, row)) {
                    into.texts()[0] = "";
                } else {
                    cells.read(row, into);
                }
            };
        });
    }

    private static ArrowCells text(Kind kind, BiFunction<ByteBuffer, Integer, String> written) {
        return valid(kind, body -> {
            ByteBuffer values = body.next();
            return (row, into) -> into.texts()[0] = written.apply(values, row);
        });
    }

    private static ArrowCells real(NumberType type) {
        return valid(Kind.NUMBER, body -> {
            ByteBuffer values = body.next();
            return (row, into) -> into.numbers()[0] = type.at(values, row * type.bytes());
        });
    }

    static ArrowCells whole(Int type) {
        boolean unsigned = !type.isSigned();
        return type.bitWidth() < Long.SIZE
                ? real(NumberType.valueOf((unsigned ? "U" : "I") + type.bitWidth() / Byte.SIZE))
                : valid(Kind.NUMBER, body -> {
                    ByteBuffer values = body.next();
                    return (row, into) -> into.setWhole(0, values.getLong(row * Long.BYTES), unsigned);
                });
    }

    private static ArrowCells counted(Kind kind, int bits, LongFunction<String> written) {
        return text(
                kind,
                (values, row) -> written.apply(
                        bits == Long.SIZE ? values.getLong(row * Long.BYTES) : values.getInt(row * Integer.BYTES)));
    }

    private static ArrowCells instant(ChronoUnit unit) {
        return counted(
                Kind.DATE, Long.SIZE, count -> Instant.EPOCH.plus(count, unit).toString());
    }

    private static ArrowCells time(Time type) {
        return counted(
                Kind.LEVELS, type.bitWidth(), count -> Clock.written(Duration.of(count, UNITS.get(type.unit()))));
    }

    private static ArrowCells duration(org.apache.arrow.flatbuf.Duration type) {
        return counted(Kind.LEVELS, Long.SIZE, count -> Clock.withDays(Duration.of(count, UNITS.get(type.unit()))));
    }

    private static byte[] bytes(ByteBuffer values, int start, int length) {
        byte[] own = new byte[values.slice(start, length).remaining()];
        values.get(start, own);
        return own;
    }

    private static ArrowCells decimal(Decimal type) {
        int width = type.bitWidth() / Byte.SIZE;
        return text(Kind.NUMBER, (values, row) -> {
            byte[] digits = bytes(values, row * width, width);
            org.apache.commons.lang3.ArrayUtils.reverse(digits);
            return new BigDecimal(new BigInteger(digits), type.scale()).toString();
        });
    }

    private static ArrowCells fixed(int width) {
        return text(Kind.LEVELS, (values, row) -> "u" + HexFormat.of().formatHex(bytes(values, row * width, width)));
    }

    private static String word(ByteBuffer values, int start, int length) {
        return new String(bytes(values, start, length), StandardCharsets.UTF_8);
    }

    private static ArrowCells words(NumberType offset) {
        return valid(Kind.LEVELS, body -> {
            ByteBuffer offsets = body.next();
            ByteBuffer values = body.next();
            IntUnaryOperator start = row -> (int) offset.at(offsets, row * offset.bytes());
            return (row, into) -> into.texts()[0] =
                    word(values, start.applyAsInt(row), start.applyAsInt(row + 1) - start.applyAsInt(row));
        });
    }

    /** A view has a length, and then the value; or its first four bytes, its buffer and its place there. */
    private static ArrowCells views() {
        return valid(Kind.LEVELS, body -> {
            ByteBuffer views = body.next();
            List<ByteBuffer> longer = new ArrayList<>();
            for (int left = body.nextViewBuffers(); left > 0; left--) {
                longer.add(body.next());
            }
            return (row, into) -> {
                int at = row * VIEW_BYTES;
                int length = views.getInt(at);
                into.texts()[0] = length <= LONGEST_INLINE
                        ? word(views, at + 4, length)
                        : word(longer.get(views.getInt(at + 8)), views.getInt(at + 12), length);
            };
        });
    }
}
