package dev.reprise.io.table;

import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * How rows of numbers and codes become a matrix, which is sparse where that is the smaller.
 *
 * @param features the cells that are used
 * @param places for each feature, the column of each of its codes, or −1; for a number, just its column
 * @param coded whether a cell holds a code
 */
record Indicators(int[] features, int[][] places, int width, IntPredicate coded) {
    boolean isSparse() {
        return 3L * features.length < width;
    }

    boolean isText(int feature) {
        return coded.test(features[feature]);
    }

    /** Whether each row's first cells are its row of the matrix already. */
    boolean isAsRead() {
        return IntStream.range(0, features.length).allMatch(f -> features[f] == f && !isText(f));
    }

    /** The column that a feature's cell goes to, or −1. */
    int place(int feature, double cell) {
        return !isText(feature) ? places[feature][0] : cell < 0 ? -1 : places[feature][(int) cell];
    }

    double bytes(long rows) {
        return rows * (isSparse() ? 24.0 * features.length : 8.0 * width);
    }

    /** The rows are used up, so that the table is never held twice. */
    Matrix expand(Source source, List<double[]> rows) {
        boolean sparse = isSparse();
        long cells = (long) rows.size() * (sparse ? features.length : width);
        source.requireRoom(bytes(rows.size()), rows.size() + " rows of " + width + " columns, indicators included,");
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
                boolean text = isText(f);
                double cell = row[features[f]];
                int place = place(f, cell);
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
