package dev.reprise.fit;

import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** The Gram matrix of the working set's scaled columns. Only the products of new columns are computed. */
final class GramCache {
    private final Design design;
    private final double[] scales;
    private int[] columns = new int[0];
    private double[][] values = new double[0][];

    GramCache(Design design, double[] scales) {
        this.design = design;
        this.scales = scales;
    }

    /** The columns that {@link #values()} covers, in its order. */
    int[] columns() {
        return columns;
    }

    double[][] values() {
        return values;
    }

    /** Makes the matrix cover the sorted {@code wanted}. Returns each old position's new one, or −1 if it is gone. */
    int[] cover(int[] wanted) {
        BitSet had = new BitSet();
        Arrays.stream(columns).forEach(had::set);
        int[] added = Arrays.stream(wanted).filter(j -> !had.get(j)).toArray();
        // A column that left may come back. It stays while that is cheaper than computing it again.
        boolean keepAll =
                columns.length + added.length <= Math.max(1.1 * wanted.length, design.counts[wanted[0]] / 8.0);
        int[] kept = IntStream.range(0, columns.length)
                .filter(k -> keepAll || Arrays.binarySearch(wanted, columns[k]) >= 0)
                .toArray();
        int[] moved = new int[columns.length];
        Arrays.fill(moved, -1);
        for (int k = 0; k < kept.length; k++) {
            moved[kept[k]] = k;
        }
        if (added.length > 0 || kept.length < columns.length) {
            rebuild(kept, added);
        }
        return moved;
    }

    private void rebuild(int[] kept, int[] added) {
        int[] all = IntStream.concat(Arrays.stream(kept).map(k -> columns[k]), Arrays.stream(added))
                .toArray();
        double[][] fresh = added.length == 0
                ? new double[0][]
                : design.matrix.gram(all, Vectors.pick(design.centres, all), kept.length);
        double[] scale = Vectors.pick(scales, all);
        double[][] next = new double[all.length][all.length];
        for (int i = 0; i < kept.length; i++) {
            for (int j = 0; j < kept.length; j++) {
                next[i][j] = values[kept[i]][kept[j]];
            }
        }
        for (int i = kept.length; i < all.length; i++) {
            for (int j = 0; j <= i; j++) {
                next[i][j] = fresh[i - kept.length][j] * scale[i] * scale[j];
                next[j][i] = next[i][j];
            }
        }
        columns = all;
        values = next;
    }
}
