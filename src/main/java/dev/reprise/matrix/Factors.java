package dev.reprise.matrix;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** Some factors of the same rows. The first, which has the most levels, makes groups of the rows. The others' levels are numbered one after another. */
public final class Factors {
    public final Codes first;
    public final List<Codes> others;

    /** Where each of the others' levels start among them all, and where the last one's end. */
    public final int[] offsets;

    /** The rows, group after group, and where each group starts among them. */
    public final int[] order;

    public final int[] starts;

    /** For each of the others, the rows' levels in that order. */
    public final int[][] levels;

    private final boolean sorted;

    public Factors(List<Codes> all) {
        first = Collections.max(all, Comparator.comparingInt(Codes::levels));
        List<Codes> rest = new ArrayList<>(all);
        rest.remove(first);
        others = List.copyOf(rest);
        order = first.order();
        starts = first.starts();
        sorted = IntStream.range(0, order.length).allMatch(i -> order[i] == i);
        offsets = new int[others.size() + 1];
        levels = new int[others.size()][order.length];
        for (int k = 0; k < levels.length; k++) {
            offsets[k + 1] = offsets[k] + others.get(k).levels();
            int[] own = others.get(k).ofRow();
            for (int i = 0; i < own.length; i++) {
                levels[k][i] = offsets[k] + own[order[i]];
            }
        }
    }

    /** The others' levels; or 1 that no row has, since nothing on a device may be empty. */
    public int width() {
        return Math.max(1, offsets[levels.length]);
    }

    /** A value for each row, in the {@link #order}. */
    public double[] ordered(double[] values) {
        return sorted ? values : Vectors.pick(values, order);
    }
}
