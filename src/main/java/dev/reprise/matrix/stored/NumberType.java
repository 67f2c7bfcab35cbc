package dev.reprise.matrix.stored;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Optional;

/** The real types of NumPy's arrays, by their kind and their bytes. */
public enum NumberType {
    B1,
    I1,
    I2,
    I4,
    I8,
    U1,
    U2,
    U4,
    U8,
    F2,
    F4,
    F8;

    private final int bytes = name().charAt(1) - '0';

    /** From a code such as {@code f8}. */
    public static Optional<NumberType> named(String code) {
        return Arrays.stream(values())
                .filter(type -> type.name().equalsIgnoreCase(code))
                .findFirst();
    }

    public int bytes() {
        return bytes;
    }

    /** Whether single precision holds each of its values. */
    public boolean isNarrow() {
        return bytes <= 2 || this == F4;
    }

    public double at(ByteBuffer from, int place) {
        return switch (this) {
            case B1, I1 -> from.get(place);
            case I2 -> from.getShort(place);
            case I4 -> from.getInt(place);
            case I8 -> (double) from.getLong(place);
            case U1 -> Byte.toUnsignedInt(from.get(place));
            case U2 -> from.getChar(place);
            case U4 -> (double) Integer.toUnsignedLong(from.getInt(place));
            case U8 -> from.getLong(place) + (from.getLong(place) < 0 ? 0x1p64 : 0);
            case F2 -> half(from.getShort(place));
            case F4 -> from.getFloat(place);
            case F8 -> from.getDouble(place);
        };
    }

    public static double half(short bits) {
        int exponent = bits >> 10 & 0x1f;
        int fraction = bits & 0x3ff;
        double size = exponent == 0x1f
                ? fraction == 0 ? Double.POSITIVE_INFINITY : Double.NaN
                : exponent == 0 ? fraction * 0x1p-24 : Math.scalb(1024.0 + fraction, exponent - 25);
        return bits < 0 ? -size : size;
    }

    /** So many values, {@code stride} bytes apart. The common types have loops of their own. */
    void widen(ByteBuffer from, int stride, double[] to, int at, int count) {
        if (this == F8 && stride == bytes) {
            from.asDoubleBuffer().get(to, at, count);
        } else if (this == F4) {
            for (int k = 0; k < count; k++) {
                to[at + k] = from.getFloat(k * stride);
            }
        } else if (this == I4) {
            for (int k = 0; k < count; k++) {
                to[at + k] = from.getInt(k * stride);
            }
        } else if (bytes == 1) {
            int mask = this == U1 ? 0xff : -1;
            for (int k = 0; k < count; k++) {
                to[at + k] = from.get(k * stride) & mask;
            }
        } else {
            for (int k = 0; k < count; k++) {
                to[at + k] = at(from, k * stride);
            }
        }
    }
}
