package dev.reprise.device.cpu;

import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The Gram matrix of a few columns of a tall sparse matrix, in one pass along its rows. Each part's triangle stays in the cache. */
record SparseRowGram(SparseMatrix matrix, int[] columns, int known, double @Nullable [] weights) {
    /** Fixed, so that the sums do not depend on the threads. */
    private static final int PARTS = 8;

    /** Whether one pass over every entry costs less than copying the chosen ones twice and reading them at random. */
    boolean suits(SparseMatrix byColumn) {
        long chosen = Arrays.stream(columns)
                .mapToLong(j -> byColumn.offsets()[j + 1] - byColumn.offsets()[j])
                .sum();
        return matrix.entries() + (long) PARTS * columns.length * columns.length < 6 * chosen
                && 8L * columns.length * columns.length < 1 << 22
                && Arrays.stream(columns).distinct().count() == columns.length;
    }

    /** The uncentred triangle's new rows. The columns' weighted sums are added to {@code sums}. */
    double[][] compute(Workers workers, double[] sums) {
        int[] places = new int[matrix.columns()];
        Arrays.fill(places, -1);
        IntStream.range(0, columns.length).forEach(k -> places[columns[k]] = k);
        double[][][] triangles = new double[PARTS][][];
        double[][] partSums = new double[PARTS][columns.length];
        workers.run(PARTS, (part, worker) -> triangles[part] = part(part, places, partSums[part]));
        for (int part = 0; part < PARTS; part++) {
            Kernels.scalar().addScaled(sums, 1, partSums[part], 0, sums.length);
            for (int i = 0; part > 0 && i < triangles[0].length; i++) {
                Kernels.scalar().addScaled(triangles[0][i], 1, triangles[part][i], 0, known + i + 1);
            }
        }
        return triangles[0];
    }

    private double[][] part(int part, int[] places, double[] sums) {
        double[][] triangle = IntStream.range(known, columns.length)
                .mapToObj(i -> new double[i + 1])
                .toArray(double[][]::new);
        int[] held = new int[columns.length];
        double[] values = new double[columns.length];
        for (long row = (long) matrix.rows() * part / PARTS; row < (long) matrix.rows() * (part + 1) / PARTS; row++) {
            double weight = weights == null ? 1 : weights[(int) row];
            int count = weight == 0 ? 0 : gather((int) row, places, held, values);
            for (int a = 0; a < count; a++) {
                double value = weight * values[a];
                sums[held[a]] += value;
                for (int b = 0; held[a] >= known && b <= a; b++) {
                    triangle[held[a] - known][held[b]] += value * values[b];
                }
            }
        }
        return triangle;
    }

    /** A row's entries in the chosen columns, sorted by their places. Returns how many. */
    private int gather(int row, int[] places, int[] held, double[] values) {
        int count = 0;
        for (int k = matrix.offsets()[row]; k < matrix.offsets()[row + 1]; k++) {
            int place = places[matrix.indices()[k]];
            if (place >= 0) {
                int at = count++;
                for (; at > 0 && held[at - 1] > place; at--) {
                    held[at] = held[at - 1];
                    values[at] = values[at - 1];
                }
                held[at] = place;
                values[at] = matrix.values()[k];
            }
        }
        return count;
    }
}
