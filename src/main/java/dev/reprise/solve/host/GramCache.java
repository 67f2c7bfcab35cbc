package dev.reprise.solve.host;

import dev.reprise.glm.Response;
import dev.reprise.glm.Rows;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** The Gram matrix of one response's working set, in its unknowns. Only the products of new columns are computed. */
final class GramCache {
    private final double[] centres;
    private final double[] units;
    private final Response response;
    private int[] columns = new int[0];
    private double[][] values = new double[0][];
    private int[] kept = new int[0];

    GramCache(double[] centres, double[] units, Response response) {
        this.centres = centres;
        this.units = units;
        this.response = response;
    }

    /** The columns that {@link #values()} covers, in its order. */
    int[] columns() {
        return columns;
    }

    double[][] values() {
        return values;
    }

    void replace(int[] newColumns, double[][] newValues) {
        columns = newColumns;
        values = newValues;
    }

    /**
     * What must be computed to cover the sorted {@code wanted}. A column that left may come back, so all stay while they
     * number at most {@code affordable}.
     */
    Rows.GramRequest request(int[] wanted, double affordable) {
        BitSet had = new BitSet();
        Arrays.stream(columns).forEach(had::set);
        int[] added = Arrays.stream(wanted).filter(j -> !had.get(j)).toArray();
        boolean keepAll = columns.length + added.length <= Math.max(1.1 * wanted.length, affordable);
        kept = IntStream.range(0, columns.length)
                .filter(k -> keepAll || Arrays.binarySearch(wanted, columns[k]) >= 0)
                .toArray();
        int[] all = IntStream.concat(Arrays.stream(kept).map(k -> columns[k]), Arrays.stream(added))
                .toArray();
        return new Rows.GramRequest(all, Vectors.pick(centres, all), kept.length, response.fold(), false);
    }

    /** Takes in the answer to the last request. Returns each old position's new one, or −1 if it is gone. */
    int[] complete(Rows.GramRequest request, double[][] fresh) {
        int[] all = request.columns();
        int[] moved = new int[columns.length];
        Arrays.fill(moved, -1);
        for (int k = 0; k < kept.length; k++) {
            moved[kept[k]] = k;
        }
        if (fresh.length == 0 && kept.length == columns.length) {
            return moved;
        }
        double[] scale = Vectors.pick(units, all);
        double[][] next = new double[all.length][all.length];
        for (int i = 0; i < kept.length; i++) {
            double[] old = values[kept[i]];
            for (int j = 0; j < kept.length; j++) {
                next[i][j] = old[kept[j]];
            }
        }
        for (int i = kept.length; i < all.length; i++) {
            double factor = scale[i] / response.weight();
            for (int j = 0; j <= i; j++) {
                next[i][j] = fresh[i - kept.length][j] * factor * scale[j];
                next[j][i] = next[i][j];
            }
        }
        replace(all, next);
        return moved;
    }
}
