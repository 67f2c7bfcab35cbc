package dev.reprise.io.format;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Encoding;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.effects.Category;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What a file holds: a matrix, and the targets that were in it, if any. Either list of names may be empty.
 *
 * @param sides a table's columns of weights and folds, by option
 * @param dropped the file's rows that the matrix lacks
 * @param labels the columns of labels, by the keys of their options
 */
public record Columns(
        NumberGrid grid,
        List<String> features,
        double[][] targets,
        List<String> targetNames,
        Encoding encoding,
        Map<String, double[]> sides,
        BitSet dropped,
        Map<String, Category> labels) {

    public Columns(
            NumberGrid grid,
            List<String> features,
            double[][] targets,
            List<String> targetNames,
            Encoding encoding,
            Map<String, double[]> sides,
            BitSet dropped) {
        this(grid, features, targets, targetNames, encoding, sides, dropped, Map.of());
    }

    public static Columns of(NumberGrid grid) {
        return new Columns(grid, List.of(), new double[0][], List.of(), Encoding.NONE, Map.of(), new BitSet());
    }

    public Columns with(String option, double[] side) {
        Map<String, double[]> more = new HashMap<>(sides);
        more.put(option, side);
        return new Columns(grid, features, targets, targetNames, encoding, more, dropped, labels);
    }

    public Matrix matrix() {
        return grid.real();
    }

    /** Of one value for each of the file's rows, those for the matrix's. */
    public double[] aligned(double[] values, String name, String dataName) {
        int rows = matrix().rows() + dropped.cardinality();
        if (values.length != rows) {
            throw new BadInputException(name + ": has " + values.length + " rows, but " + dataName + " has " + rows);
        }
        return dropped.isEmpty()
                ? values
                : IntStream.range(0, rows)
                        .filter(i -> !dropped.get(i))
                        .mapToDouble(i -> values[i])
                        .toArray();
    }
}
