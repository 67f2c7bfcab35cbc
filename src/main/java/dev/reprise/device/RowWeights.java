package dev.reprise.device;

import dev.reprise.matrix.Vectors;
import org.jspecify.annotations.Nullable;

/** Each row's weight and its fold, from 1. Fold 0 leaves no row out. */
public record RowWeights(int rows, double @Nullable [] weights, int @Nullable [] folds, int foldCount) {
    /** The weights of the rows outside a fold. */
    public double[] outside(int fold) {
        return Vectors.of(rows, i -> folds != null && folds[i] == fold ? 0 : weights == null ? 1 : weights[i]);
    }

    /** For each fold, of the rows outside it: the first of the heaviest, how many have any weight, and their total. */
    public double[] summaries() {
        double[] summaries = new double[3 * (foldCount + 1)];
        for (int fold = 0; fold <= foldCount; fold++) {
            double heaviest = 0;
            for (int i = 0; i < rows; i++) {
                double weight = folds != null && folds[i] == fold ? 0 : weights == null ? 1 : weights[i];
                if (weight > heaviest) {
                    heaviest = weight;
                    summaries[3 * fold] = i;
                }
                summaries[3 * fold + 1] += weight > 0 ? 1 : 0;
                summaries[3 * fold + 2] += weight;
            }
        }
        return summaries;
    }
}
