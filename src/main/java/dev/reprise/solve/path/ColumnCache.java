package dev.reprise.solve.path;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Chooses the columns of one cache, within its room. A group is taken whole or not at all, and never over half of the columns. */
final class ColumnCache {
    private final Reading reading;
    private final IntUnaryOperator groupOf;
    /** By group. */
    private final double[] bytes;

    private final int[] sizes;
    private final BitSet taken = new BitSet();
    private final int most;

    private double room;
    private int count;
    private int pinned;

    /** It starts with the columns that are always in. */
    ColumnCache(Reading reading, IntUnaryOperator groupOf) {
        this.reading = reading;
        this.groupOf = groupOf;
        int columns = reading.columnBytes().length;
        bytes = new double[IntStream.range(0, columns).map(groupOf).max().orElseThrow() + 1];
        sizes = new int[bytes.length];
        for (int j = 0; j < columns; j++) {
            bytes[groupOf.applyAsInt(j)] += reading.columnBytes()[j];
            sizes[groupOf.applyAsInt(j)]++;
        }
        room = reading.cacheBytes();
        reading.alwaysIn().stream().map(groupOf).forEach(this::take);
        most = count + (columns - count + 1) / 2;
    }

    private void take(int group) {
        if (!taken.get(group)) {
            taken.set(group);
            room -= bytes[group];
            count += sizes[group];
        }
    }

    /** Takes all of some columns if the cache is then no more than a share full, and otherwise none. */
    boolean pin(IntStream columns, double share) {
        int[] groups = columns.map(groupOf)
                .distinct()
                .filter(group -> !taken.get(group))
                .toArray();
        boolean fits = room
                                - Arrays.stream(groups)
                                        .mapToDouble(group -> bytes[group])
                                        .sum()
                        >= (1 - share) * reading.cacheBytes()
                && count + Arrays.stream(groups).map(group -> sizes[group]).sum()
                        <= Math.max(reading.alwaysIn().cardinality(), share * most);
        if (fits) {
            Arrays.stream(groups).forEach(this::take);
        }
        pinned = count;
        return fits;
    }

    int pinned() {
        return pinned;
    }

    /** Adds those of the highest rank, up to so many in all. Returns them all, in order. */
    int[] fill(double[] ranks, double wanted) {
        for (int column : Vectors.descending(IntStream.range(0, ranks.length), j -> ranks[j])) {
            int group = groupOf.applyAsInt(column);
            if (count == 0
                    || count < Math.min(most, wanted + reading.alwaysIn().cardinality()) && bytes[group] <= room) {
                take(group);
            }
        }
        return IntStream.range(0, ranks.length)
                .filter(j -> taken.get(groupOf.applyAsInt(j)))
                .toArray();
    }
}
