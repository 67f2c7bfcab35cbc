package dev.reprise.matrix;

import java.util.Arrays;

/**
 * Each column's mean, standard deviation (dividing by the rows) and number of stored values. The deviation is exactly
 * zero for a constant column, and not finite where a value is not, or where its square is out of range.
 */
public record ColumnStatistics(double[] means, double[] deviations, int[] counts) {
    private static final double SMALLEST_SAFE_SUM = 1e-280;

    /** One pass. Sums are taken about a value of the column itself, so a large mean causes no cancellation. */
    public static ColumnStatistics of(Matrix matrix) {
        int rows = matrix.rows();
        int columns = matrix.columns();
        double[] pivots = new double[columns];
        matrix.forEachInRow(0, (column, value) -> pivots[column] = value);
        double[] sums = new double[columns];
        double[] squares = new double[columns];
        double[] sizes = new double[columns];
        int[] counts = new int[columns];
        if (matrix instanceof DenseMatrix dense) {
            Arrays.fill(counts, rows);
            for (double[] row : dense.values()) {
                addRow(row, pivots, sums, squares, sizes);
            }
        } else if (matrix instanceof SparseMatrix sparse) {
            for (int k = 0; k < sparse.entries(); k++) {
                int j = sparse.indices()[k];
                double offset = sparse.values()[k] - pivots[j];
                sums[j] += offset;
                squares[j] += offset * offset;
                sizes[j] += Math.abs(offset);
                counts[j]++;
            }
        }
        double[] means = new double[columns];
        double[] deviations = new double[columns];
        for (int j = 0; j < columns; j++) {
            double zeros = rows - counts[j];
            double mean = (sums[j] - zeros * pivots[j]) / rows;
            double square = squares[j] + zeros * pivots[j] * pivots[j];
            boolean underflows = square < SMALLEST_SAFE_SUM && sizes[j] + zeros * Math.abs(pivots[j]) > 0;
            means[j] = pivots[j] + mean;
            deviations[j] = underflows ? Double.NaN : Math.sqrt(Math.max(0, square / rows - mean * mean));
        }
        return new ColumnStatistics(means, deviations, counts);
    }

    private static void addRow(double[] row, double[] pivots, double[] sums, double[] squares, double[] sizes) {
        for (int j = 0; j < row.length; j++) {
            double offset = row[j] - pivots[j];
            sums[j] += offset;
            squares[j] += offset * offset;
            sizes[j] += Math.abs(offset);
        }
    }
}
