package dev.reprise.matrix.stored;

import static java.util.Objects.requireNonNull;

import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Tile;
import org.jspecify.annotations.Nullable;

/** The arrays of a dense tile while it is filled: in single precision if that holds its values. */
public final class DenseTile {
    /** So many columns are turned into rows at once, since they share a line of the cache. */
    private static final int TURNED = 16;

    private final Matrix matrix;

    /** Puts the values of one row, or of one column, into an array. */
    @FunctionalInterface
    public interface Line {
        void read(int place, double[] into);
    }

    /** Uses the arrays of {@code spare} if they have the right shape. */
    public DenseTile(Tile tile, boolean narrow, @Nullable Matrix spare) {
        int width = tile.columns().length;
        boolean fits = spare != null && spare.rows() == tile.height() && spare.columns() == width;
        matrix = fits && (narrow ? spare instanceof FloatMatrix : spare instanceof DenseMatrix)
                ? requireNonNull(spare)
                : narrow
                        ? new FloatMatrix(new float[tile.height()][width], width)
                        : new DenseMatrix(new double[tile.height()][width], width);
    }

    Matrix byRows(Line rows) {
        double[] wide = new double[matrix instanceof FloatMatrix ? matrix.columns() : 0];
        for (int i = 0; i < matrix.rows(); i++) {
            if (matrix instanceof FloatMatrix single) {
                rows.read(i, wide);
                narrow(wide, single.values()[i]);
            } else {
                rows.read(i, ((DenseMatrix) matrix).values()[i]);
            }
        }
        return matrix;
    }

    private static void narrow(double[] from, float[] to) {
        for (int j = 0; j < to.length; j++) {
            to[j] = (float) from[j];
        }
    }

    public Matrix byColumns(Line columns) {
        double[][] some = new double[Math.min(TURNED, matrix.columns())][matrix.rows()];
        for (int first = 0; first < matrix.columns(); first += TURNED) {
            int count = Math.min(TURNED, matrix.columns() - first);
            for (int k = 0; k < count; k++) {
                columns.read(first + k, some[k]);
            }
            if (matrix instanceof FloatMatrix single) {
                turn(some, count, single.values(), first);
            } else {
                turn(some, count, ((DenseMatrix) matrix).values(), first);
            }
        }
        return matrix;
    }

    private static void turn(double[][] columns, int count, float[][] rows, int first) {
        for (int i = 0; i < rows.length; i++) {
            for (int k = 0; k < count; k++) {
                rows[i][first + k] = (float) columns[k][i];
            }
        }
    }

    private static void turn(double[][] columns, int count, double[][] rows, int first) {
        for (int i = 0; i < rows.length; i++) {
            for (int k = 0; k < count; k++) {
                rows[i][first + k] = columns[k][i];
            }
        }
    }
}
