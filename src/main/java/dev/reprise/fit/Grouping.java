package dev.reprise.fit;

import dev.reprise.solve.many.Part;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which group each row is in.
 *
 * @param order the rows, group after group and otherwise as they lie; null if they lie so
 * @param starts where each group starts in that order, and where the last ends
 */
record Grouping(int @Nullable [] order, int[] starts, IntFunction<List<String>> labels) {
    static Grouping whole(int rows) {
        return new Grouping(null, new int[] {0, rows}, group -> List.of());
    }

    /** So many problems of one size, named by their numbers. */
    static Grouping even(int rows, int problems) {
        return new Grouping(
                null,
                IntStream.rangeClosed(0, problems)
                        .map(k -> k * (rows / problems))
                        .toArray(),
                Numbered::new);
    }

    /** A number as a label. It is a quarter of the size of a list with its text, which matters to a collector that must move one for each problem. */
    private static final class Numbered extends AbstractList<String> {
        private final int number;

        Numbered(int number) {
            this.number = number;
        }

        @Override
        public String get(int place) {
            return List.of(Integer.toString(number)).get(place);
        }

        @Override
        public int size() {
            return 1;
        }
    }

    /** Each group is divided further, by every row's place among some labels. */
    Grouping dividedBy(int[] codes, List<String> levels) {
        int[] rows = new int[codes.length];
        IntStream.Builder cuts = IntStream.builder();
        List<List<String>> names = new ArrayList<>();
        for (int group = 0; group < count(); group++) {
            Part own = part(group);
            long[] keys = IntStream.range(0, own.size())
                    .mapToLong(i -> (long) codes[own.row(i)] << Integer.SIZE | own.row(i))
                    .sorted()
                    .toArray();
            for (int i = 0; i < keys.length; i++) {
                rows[own.first() + i] = (int) keys[i];
                if (i == 0 || codes[(int) keys[i]] != codes[(int) keys[i - 1]]) {
                    cuts.add(own.first() + i);
                    names.add(List.copyOf(Stream.concat(
                                    labels.apply(group).stream(), Stream.of(levels.get(codes[(int) keys[i]])))
                            .toList()));
                }
            }
        }
        return new Grouping(
                IntStream.range(0, rows.length).allMatch(i -> rows[i] == i) ? null : rows,
                cuts.add(rows.length).build().toArray(),
                names::get);
    }

    int count() {
        return starts.length - 1;
    }

    Part part(int group) {
        return new Part(order, starts[group], starts[group + 1] - starts[group], null, null);
    }

    static int[] rows(Part part) {
        return IntStream.range(0, part.size()).map(part::row).toArray();
    }
}
