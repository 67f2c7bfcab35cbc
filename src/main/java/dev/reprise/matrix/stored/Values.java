package dev.reprise.matrix.stored;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** An array of numbers outside the heap, from its first byte on. */
public record Values(Bytes bytes, long start, NumberType type, ByteOrder order) {
    /** So many values from a place on. */
    ByteBuffer run(long first, long count) {
        return bytes.run(start + first * type.bytes(), count * type.bytes(), order);
    }

    double at(long place) {
        return type.at(run(place, 1), 0);
    }

    /** So many values, {@code stride} places apart. */
    public void read(long first, long stride, double[] to, int at, int count) {
        int most = (int) Math.max(1, Bytes.PIECE / Math.max(1, stride * type.bytes()));
        for (int done = 0; done < count; done += most) {
            int length = Math.min(most, count - done);
            type.widen(
                    run(first + done * stride, (length - 1) * stride + 1),
                    length == 1 ? 0 : (int) stride * type.bytes(),
                    to,
                    at + done,
                    length);
        }
    }
}
