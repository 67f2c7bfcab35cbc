package dev.reprise.io.table;

import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;

/** Expands rows of numbers and codes into a matrix, which is sparse where that is the smaller. */
final class Indicators {
    private Indicators() {}

    /**
     * The rows are used up, so that the table is never held twice.
     *
     * @param places for each feature, the column of each of its codes, or −1; for a number, just its column
     */
    static Matrix expand(
            Source source, List<double[]> rows, int[] features, int[][] places, int width, IntPredicate isText) {
        boolean sparse = 3L * features.length < width;
        long cells = (long) rows.size() * (sparse ? features.length : width);
        source.requireRoom(
                (sparse ? 24.0 : 8.0) * cells, rows.size() + " rows of " + width + " columns, indicators included,");
        double[][] dense = new double[sparse ? 0 : rows.size()][];
        int[] offsets = new int[rows.size() + 1];
        int[] indices = new int[sparse ? Math.toIntExact(cells) : 0];
        double[] values = new double[indices.length];
        double[] none = new double[0];
        int count = 0;
        for (int i = 0; i < rows.size(); i++) {
            double[] row = rows.set(i, none);
            double[] wide = sparse ? none : new double[width];
            for (int f = 0; f < features.length; f++) {
                boolean text = isText.test(features[f]);
                double cell = row[features[f]];
                int place = !text ? places[f][0] : cell < 0 ? -1 : places[f][(int) cell];
                if (place >= 0 && !sparse) {
                    wide[place] = text ? 1 : cell;
                } else if (place >= 0 && (text || cell != 0)) {
                    indices[count] = place;
                    values[count++] = text ? 1 : cell;
                }
            }
            offsets[i + 1] = count;
            if (!sparse) {
                dense[i] = wide;
            }
        }
        return sparse
                ? new SparseMatrix(width, offsets, Arrays.copyOf(indices, count), Arrays.copyOf(values, count))
                : new DenseMatrix(dense, width);
    }
}
