package dev.reprise.matrix;

import java.util.Arrays;

/**
 * A step size for each column of a sparse working set. Rare columns that share their few rows make one step for all
 * far too short, as a document's unique words do; Pock and Chambolle's diagonal |A|ᵀ|A|·1 shortens only theirs.
 */
final class ColumnSteps {
    private ColumnSteps() {}

    /** Scales whose geometric mean is 1, for the unknowns in {@code set}. An intercept keeps its own. */
    static double[] scales(SparseMatrix matrix, int[] set, double[] units, int outputs) {
        double[] chosen = Vectors.scatter(Vectors.pick(units, set), set, units.length);
        double[] diagonal = new double[units.length];
        int[] indices = matrix.indices();
        double[] values = matrix.values();
        for (int row = 0; row < matrix.rows() * outputs; row++) {
            int i = row / outputs;
            int output = row % outputs;
            double sum = 0;
            for (int k = matrix.offsets()[i]; k < matrix.offsets()[i + 1]; k++) {
                sum += Math.abs(values[k]) * chosen[indices[k] * outputs + output];
            }
            for (int k = matrix.offsets()[i]; sum > 0 && k < matrix.offsets()[i + 1]; k++) {
                int j = indices[k] * outputs + output;
                diagonal[j] += Math.abs(values[k]) * chosen[j] * sum;
            }
        }
        double typical = StrictMath.exp(Arrays.stream(diagonal)
                .filter(value -> value > 0)
                .map(StrictMath::log)
                .average()
                .orElse(0));
        return Vectors.of(set.length, k -> diagonal[set[k]] > 0 ? Math.sqrt(typical / diagonal[set[k]]) : 1);
    }
}
