package dev.reprise.glm;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.DoublePredicate;

/** Arithmetic on tables that have a row for each fold and a column for each unknown. */
final class FoldTables {
    private FoldTables() {}

    static double[][] ofFold(double[][] table, int fold) {
        return new double[][] {table[fold]};
    }

    /** Each column times a power of its scale. */
    static double[][] scaled(double[][] table, double[] scales, int power) {
        return Arrays.stream(table)
                .map(row -> Vectors.of(row.length, j -> row[j] * StrictMath.pow(scales[j], power)))
                .toArray(double[][]::new);
    }

    static boolean any(double[][] table, DoublePredicate test) {
        for (double[] row : table) {
            for (int j = 0; j < row.length; j++) {
                if ((j == 0 || row[j] != row[j - 1]) && test.test(row[j])) {
                    return true;
                }
            }
        }
        return false;
    }
}
