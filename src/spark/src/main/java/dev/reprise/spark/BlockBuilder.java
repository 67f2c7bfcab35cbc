package dev.reprise.spark;

import dev.reprise.fit.BadInputException;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.SplittableRandom;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.function.FlatMapFunction;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Row;

/**
 * Turns a partition of (features, label, weight, fold, offset) into one block. A row's place follows from its content, and its drawn
 * fold from that, its partition and how many equal rows come before it. So equal rows spread over the folds, and a partition that is
 * computed again gives the same block in whatever order its rows arrive.
 */
record BlockBuilder(
        int columns, List<String> names, String label, int folds, long seed, Statement statement, boolean hasOffsets)
        implements FlatMapFunction<Iterator<Row>, RowBlock> {
    /** In place of a given fold. */
    static final double DRAW = Double.NEGATIVE_INFINITY;

    private record Entry(long hash, Vector features, double label, double weight, int fold, double offset) {}

    @Override
    public Iterator<RowBlock> call(Iterator<Row> partition) {
        List<Entry> rows = new ArrayList<>();
        partition.forEachRemaining(row -> rows.add(entry(row)));
        if (rows.isEmpty()) {
            return Collections.emptyIterator();
        }
        rows.sort(Comparator.comparingLong(Entry::hash)
                .thenComparingDouble(Entry::weight)
                .thenComparingInt(Entry::fold));
        return List.of(new RowBlock(statement.rows(
                        matrix(rows),
                        rows.stream().mapToDouble(Entry::label).toArray(),
                        rows.stream().mapToDouble(Entry::weight).toArray(),
                        folds == 0 ? null : folds(rows),
                        folds,
                        hasOffsets ? rows.stream().mapToDouble(Entry::offset).toArray() : null)))
                .iterator();
    }

    /** Equal rows take the folds in turn, from one that is drawn. */
    private int[] folds(List<Entry> rows) {
        long draw = mixed(mixed(seed) + TaskContext.getPartitionId());
        int[] found = new int[rows.size()];
        for (int i = 0; i < found.length; i++) {
            Entry row = rows.get(i);
            found[i] = row.fold > 0
                    ? row.fold
                    : 1
                            + (i > 0 && rows.get(i - 1).hash == row.hash
                                    ? found[i - 1] % folds
                                    : Math.floorMod(mixed(mixed(row.hash) + draw), folds));
        }
        return found;
    }

    private Entry entry(Row row) {
        Vector features = row.getAs(0);
        if (features == null || features.size() != columns) {
            throw new BadInputException("a row has " + (features == null ? 0 : features.size())
                    + " features, but the first has " + columns);
        }
        double target = number(row, 1);
        double weight = number(row, 2);
        double fold = number(row, 3);
        if (!Double.isFinite(target)) {
            throw new BadInputException("column '" + label + "' has a value that is empty or not finite");
        }
        double offset = number(row, 4);
        String refusal = statement.refusal(target);
        if (refusal != null || !Double.isFinite(offset)) {
            throw new BadInputException(
                    refusal == null
                            ? "an offset is empty or not finite"
                            : "column '" + label + "' has the value " + target + ", but " + refusal);
        }
        if (!(weight >= 0 && Double.isFinite(weight))) {
            throw new BadInputException("a weight is " + weight + "; a weight must be finite and not negative");
        }
        if (fold != DRAW && !(fold >= 0 && fold < folds && fold == (int) fold)) {
            throw new BadInputException("a fold is " + fold + "; folds must be whole numbers from 0 to " + (folds - 1));
        }
        long[] hash = {mixed(Double.doubleToLongBits(target)) ^ Double.doubleToLongBits(offset)};
        forEachValue(features, (column, value) -> {
            if (!Double.isFinite(value)) {
                throw new BadInputException("column " + (names.isEmpty() ? column : "'" + names.get(column) + "'")
                        + " has a value that is empty or not finite");
            }
            hash[0] = value == 0 ? hash[0] : mixed(hash[0] + column) ^ Double.doubleToLongBits(value);
        });
        return new Entry(hash[0], features, target, weight, fold == DRAW ? 0 : 1 + (int) fold, offset);
    }

    private static long mixed(long bits) {
        return new SplittableRandom(bits).nextLong();
    }

    private static double number(Row row, int place) {
        return row.isNullAt(place) ? Double.NaN : row.getDouble(place);
    }

    private static void forEachValue(Vector features, Matrix.EntryVisitor visitor) {
        int[] indices = features instanceof SparseVector sparse ? sparse.indices() : null;
        double[] values = features instanceof SparseVector sparse ? sparse.values() : ((DenseVector) features).values();
        for (int k = 0; k < values.length; k++) {
            visitor.visit(indices == null ? k : indices[k], values[k]);
        }
    }

    private Matrix matrix(List<Entry> rows) {
        if (rows.stream().allMatch(row -> row.features instanceof DenseVector)) {
            return new DenseMatrix(
                    rows.stream().map(row -> row.features.toArray()).toArray(double[][]::new), columns);
        }
        SparseBuilder entries = new SparseBuilder();
        for (int i = 0; i < rows.size(); i++) {
            int row = i;
            forEachValue(rows.get(i).features, (column, value) -> entries.add(row, column, value));
        }
        return entries.build(rows.size(), columns, 0).compact();
    }
}
