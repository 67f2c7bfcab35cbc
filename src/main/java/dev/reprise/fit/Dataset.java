package dev.reprise.fit;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A matrix with one or more targets. It shares the arrays that it is given and never changes them; the caller must not
 * either while a fit runs.
 */
public final class Dataset {
    private final Matrix matrix;
    private final double[][] targets;
    private final List<String> features;
    private final List<String> targetNames;

    private Dataset(Matrix matrix, double[][] targets, List<String> features, List<String> targetNames) {
        this.matrix = matrix;
        this.targets = targets;
        this.features = List.copyOf(features);
        this.targetNames = List.copyOf(targetNames);
    }

    /** Dense data: one array for each row, and one array for each target. */
    public static Dataset of(double[][] rows, double[]... targets) {
        BadInputException.require(rows.length > 0, "the data has no rows");
        for (int i = 0; i < rows.length; i++) {
            if (rows[i].length != rows[0].length) {
                throw new BadInputException(
                        "row " + i + " has " + rows[i].length + " values, but row 0 has " + rows[0].length);
            }
        }
        return of(new DenseMatrix(rows, rows[0].length), targets);
    }

    /**
     * Sparse data in compressed rows: row i holds positions {@code offsets[i]} up to {@code offsets[i + 1]} of {@code
     * indices} and {@code values}. Indices count from 0 and may come in any order; repeats are summed.
     */
    public static Dataset sparse(int columns, int[] offsets, int[] indices, double[] values, double[]... targets) {
        int rows = offsets.length - 1;
        BadInputException.require(rows > 0, "the data has no rows");
        BadInputException.require(
                offsets[0] == 0 && offsets[rows] == indices.length && indices.length == values.length,
                "the offsets must run from 0 to the number of indices, which must be the number of values");
        boolean sorted = true;
        for (int i = 0; i < rows; i++) {
            if (offsets[i + 1] < offsets[i] || offsets[i + 1] > indices.length) {
                throw new BadInputException("the offsets are out of order at row " + i);
            }
            for (int k = offsets[i]; k < offsets[i + 1]; k++) {
                if (indices[k] < 0 || indices[k] >= columns) {
                    throw new BadInputException(
                            "row " + i + " has the index " + indices[k] + ", outside its " + columns + " columns");
                }
                sorted &= k == offsets[i] || indices[k - 1] < indices[k];
            }
        }
        SparseMatrix matrix = new SparseMatrix(columns, offsets, indices, values);
        return of(sorted ? matrix : SparseBuilder.canonical(matrix), targets);
    }

    /** For the readers in {@code dev.reprise.io}; not part of the API. */
    public static Dataset of(Matrix matrix, double[]... targets) {
        BadInputException.require(matrix.rows() > 0, "the data has no rows");
        BadInputException.require(matrix.columns() > 0, "the data has no columns besides the target");
        BadInputException.require(targets.length > 0, "the data has no target");
        for (double[] target : targets) {
            BadInputException.require(
                    target.length == matrix.rows(),
                    "the matrix has " + matrix.rows() + " rows, but the target has " + target.length);
        }
        List<String> names = targets.length == 1
                ? List.of("y")
                : IntStream.rangeClosed(1, targets.length)
                        .mapToObj(t -> "y" + t)
                        .toList();
        return new Dataset(matrix, targets, List.of(), names);
    }

    /** The same data with names. {@code columnNames} may be empty. */
    public Dataset named(List<String> columnNames, List<String> namesOfTargets) {
        BadInputException.require(
                columnNames.isEmpty() || columnNames.size() == columns(),
                columnNames.size() + " names were given for " + columns() + " columns");
        BadInputException.require(
                namesOfTargets.size() == targets.length,
                namesOfTargets.size() + " names were given for " + targets.length + " targets");
        return new Dataset(matrix, targets, columnNames, namesOfTargets);
    }

    public int rows() {
        return matrix.rows();
    }

    public int columns() {
        return matrix.columns();
    }

    /** The columns' names; empty if they have none. */
    public List<String> features() {
        return features;
    }

    /** The targets' names. */
    public List<String> targets() {
        return targetNames;
    }

    Matrix matrix() {
        return matrix;
    }

    double[] target(int index) {
        return targets[index];
    }

    String describeColumn(int column) {
        return features.isEmpty() ? "column " + column : "column '" + features.get(column) + "'";
    }
}
