package dev.reprise.matrix;

import java.io.Serializable;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Each column's weighted mean and spread over some rows. The spread is exactly zero for a column that is constant there,
 * and not finite where a value is not, or where its square is out of range.
 *
 * @param squares Σ wᵢ(xᵢ − mean)²
 * @param counts how many values are stored, whatever their weight
 */
public record Moments(long rows, double weight, double[] means, double[] squares, double[] counts)
        implements Serializable {
    private static final double SMALLEST_SAFE_SUM = 1e-280;

    /** One pass. Sums are taken about a value of the column itself, so a large mean causes no cancellation. */
    public static Moments of(Matrix matrix, int[] rows, double @Nullable [] weights) {
        if (matrix instanceof Genotypes calls && Vectors.isMask(weights, rows)) {
            return calls.moments(
                    Arrays.stream(rows)
                            .filter(i -> weights == null || weights[i] > 0)
                            .toArray(),
                    rows.length);
        }
        int columns = matrix.columns();
        Sums about = new Sums(new double[columns], new double[columns], new double[columns], new double[columns]);
        int heaviest = heaviest(rows, weights);
        if (heaviest >= 0) {
            matrix.forEachInRow(heaviest, (column, value) -> about.pivots[column] = value);
        }
        double[] counts = new double[columns];
        double[] stored = new double[columns];
        double[] scratch = new double[columns];
        double total = 0;
        for (int i : rows) {
            double weight = weights == null ? 1 : weights[i];
            total += weight;
            if (matrix instanceof DenseRows dense) {
                about.addRow(dense.row(i, scratch), weight);
            } else if (matrix instanceof SparseMatrix sparse) {
                for (int k = sparse.offsets()[i]; k < sparse.offsets()[i + 1]; k++) {
                    int j = sparse.indices()[k];
                    about.add(j, sparse.values()[k], weight);
                    stored[j] += weight;
                    counts[j]++;
                }
            }
        }
        if (matrix instanceof DenseRows) {
            Arrays.fill(counts, rows.length);
            Arrays.fill(stored, total);
        }
        for (int j = 0; j < columns; j++) {
            about.add(j, 0, Math.max(0, total - stored[j]));
            about.finish(j, total);
        }
        return new Moments(rows.length, total, about.pivots, about.squares, counts);
    }

    /** The first row of the largest weight, whose values are nearest to the means; −1 if none has any. */
    private static int heaviest(int[] rows, double @Nullable [] weights) {
        if (weights == null) {
            return rows.length > 0 ? rows[0] : -1;
        }
        return Arrays.stream(rows)
                .filter(i -> weights[i] > 0)
                .reduce((a, b) -> weights[b] > weights[a] ? b : a)
                .orElse(-1);
    }

    /** The same for columns that are arrays of their own. {@code forEach} runs so many tasks, in any order. */
    public static Moments of(
            double[][] columns, int[] rows, double @Nullable [] weights, BiConsumer<Integer, IntConsumer> forEach) {
        Moments all = new Moments(
                rows.length,
                weights == null
                        ? rows.length
                        : Arrays.stream(rows).mapToDouble(i -> weights[i]).sum(),
                new double[columns.length],
                new double[columns.length],
                new double[columns.length]);
        int first = heaviest(rows, weights);
        Sums about = new Sums(all.means, new double[columns.length], all.squares, new double[columns.length]);
        int tasks = first < 0 ? 0 : Math.min(columns.length, 64);
        forEach.accept(tasks, task -> {
            for (int j = (int) ((long) columns.length * task / tasks);
                    j < (long) columns.length * (task + 1) / tasks;
                    j++) {
                about.addColumn(j, columns[j], columns[j][first], rows, weights);
                about.finish(j, all.weight);
            }
        });
        return all;
    }

    private record Sums(double[] pivots, double[] sums, double[] squares, double[] sizes) {
        void add(int j, double value, double weight) {
            double offset = value - pivots[j];
            sums[j] += weight * offset;
            squares[j] += weight * offset * offset;
            sizes[j] += Math.abs(weight * offset);
        }
        /** Turns the pivot into the mean, and the squares into those about it. */
        void finish(int j, double total) {
            double mean = sums[j] / (total == 0 ? 1 : total);
            boolean underflows = squares[j] < SMALLEST_SAFE_SUM && sizes[j] > 0;
            pivots[j] += mean;
            squares[j] = underflows ? Double.NaN : Math.max(0, squares[j] - total * mean * mean);
        }

        void addColumn(int j, double[] column, double pivot, int[] rows, double @Nullable [] weights) {
            double sum = 0;
            double square = 0;
            double size = 0;
            for (int i : rows) {
                double offset = column[i] - pivot;
                double weighted = weights == null ? offset : weights[i] * offset;
                sum += weighted;
                square += weighted * offset;
                size += Math.abs(weighted);
            }
            pivots[j] = pivot;
            sums[j] = sum;
            squares[j] = square;
            sizes[j] = size;
        }

        void addRow(double[] row, double weight) {
            for (int j = 0; j < sums.length; j++) {
                add(j, row[j], weight);
            }
        }
    }

    /** Of no rows. */
    public static Moments none(int columns) {
        return new Moments(0, 0, new double[columns], new double[columns], new double[columns]);
    }

    /** The moments of both sets of rows together. */
    public Moments plus(Moments other) {
        Moments both =
                new Moments(rows + other.rows, weight + other.weight, means.clone(), squares.clone(), counts.clone());
        both.absorb(0, weight, other);
        return both;
    }

    /** Takes further rows into the columns from {@code first} on, whose rows so far weigh {@code before}: Chan, Golub and LeVeque's update. */
    public void absorb(int first, double before, Moments other) {
        double total = before + other.weight;
        double share = total == 0 ? 0 : other.weight / total;
        for (int j = 0; j < other.means.length; j++) {
            double distance = other.means[j] - means[first + j];
            means[first + j] += share * distance;
            squares[first + j] = squares[first + j] + other.squares[j] + before * share * distance * distance;
            counts[first + j] += other.counts[j];
        }
    }

    /** The standard deviation, dividing by the total weight. */
    public double deviation(int column) {
        return Math.sqrt(squares[column] / weight);
    }
}
