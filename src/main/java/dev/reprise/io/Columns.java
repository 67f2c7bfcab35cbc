package dev.reprise.io;

import dev.reprise.matrix.Matrix;
import java.util.List;

/** What a file holds: a matrix, and the targets that were in it, if any. Either list of names may be empty. */
record Columns(Matrix matrix, List<String> features, double[][] targets, List<String> targetNames) {
    static Columns of(Matrix matrix) {
        return new Columns(matrix, List.of(), new double[0][], List.of());
    }
}
