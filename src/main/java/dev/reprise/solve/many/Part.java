package dev.reprise.solve.many;

import dev.reprise.matrix.Matrix;
import org.jspecify.annotations.Nullable;

/**
 * One problem's rows.
 *
 * @param order the data's rows, of which it has so many from {@code first} on; null for those that lie there in the data
 * @param counts how many times each of its rows counts; null for once
 * @param folds the fold that judges each of its rows, from 1, or another number for none; null without folds
 */
public record Part(int @Nullable [] order, int first, int size, double @Nullable [] counts, int @Nullable [] folds) {
    public int row(int place) {
        return order == null ? first + place : order[first + place];
    }

    /** Its rows, one after another. */
    void copy(Matrix from, double[] into) {
        for (int i = 0, run; i < size; i += run) {
            run = order == null ? size : 1;
            while (i + run < size && row(i + run) == row(i) + run) {
                run++;
            }
            from.copyRows(row(i), run, into, i * from.columns());
        }
    }
}
