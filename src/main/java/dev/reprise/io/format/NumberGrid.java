package dev.reprise.io.format;

import dev.reprise.io.source.Source;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import org.jspecify.annotations.Nullable;

/**
 * A matrix as a file holds it.
 *
 * @param imaginary null unless the file is complex
 * @param problems how many matrices of an array of three dimensions follow one another in its rows; otherwise 0
 */
public record NumberGrid(Matrix real, @Nullable Matrix imaginary, int problems) {
    public NumberGrid(Matrix real, @Nullable Matrix imaginary) {
        this(real, imaginary, 0);
    }

    /** Itself, for a command that takes only real data. */
    public NumberGrid requireReal(Source source) {
        if (imaginary != null) {
            throw source.error("holds complex numbers, but this problem needs real data");
        }
        return this;
    }

    /** Zero for a real file. */
    public Matrix imaginaryOrZero() {
        return imaginary != null ? imaginary : new SparseBuilder().build(real.rows(), real.columns(), 0);
    }

    /** Refuses a shape that is empty or could not be solved in this JVM's memory. */
    static void checkShape(Source source, long rows, long columns, double storedBytes) {
        if (rows == 0 || columns == 0) {
            throw source.error("has no " + (rows == 0 ? "rows" : "columns"));
        }
        // A solve keeps some tens of vectors of each length.
        source.requireRoom(
                storedBytes + 48.0 * rows + 200.0 * columns,
                "a matrix of " + rows + " rows and " + columns + " columns");
        if (Math.max(rows, columns) > Matrix.MAX_LENGTH) {
            throw source.error("has more than " + Matrix.MAX_LENGTH + " rows or columns");
        }
    }
}
