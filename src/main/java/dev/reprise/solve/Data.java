package dev.reprise.solve;

import dev.reprise.matrix.Matrix;
import org.jspecify.annotations.Nullable;

/** A matrix with its targets, in this process. If it is {@code complex}, each entry is a 2×2 block that stands for a number. */
public record Data(Matrix matrix, double[][] targets, double @Nullable [] weights, Labels labels, boolean complex) {
    public Data with(Matrix other) {
        return new Data(other, targets, weights, labels, complex);
    }

    public int rows() {
        return matrix.rows() / (complex ? 2 : 1);
    }

    public int columns() {
        return matrix.columns() / (complex ? 2 : 1);
    }
}
