package dev.reprise.device.cpu.small;

/** Products with one small matrix, whose rows follow one another in an array, in scalar form. {@code VectorRowSums} may read and write {@link #PADDING} values past the end. */
public class RowSums {
    public static final int PADDING = 24;

    /** A row's width is a multiple of this. */
    public static final int BLOCK = 4;

    public static RowSums of(boolean vectors) {
        return vectors ? VectorRowSums.create() : new RowSums();
    }

    /** to[i, j] = (from[i, j] − shifts[j])·roots[i]. It may spoil the rest of each of its rows. */
    public void lay(double[] from, int columns, double[] shifts, double[] roots, int rows, double[] to, int width) {
        for (int i = 0; i < rows; i++) {
            for (int j = 0; j < columns; j++) {
                to[i * width + j] = (from[i * columns + j] - shifts[j]) * roots[i];
            }
        }
    }

    /** The lower triangle of AᵀA, whose rows are {@link #PADDING} longer. */
    public void gram(double[] a, int rows, int width, double[] out) {
        for (int j = 0; j < width; j++) {
            for (int k = 0; k <= j; k++) {
                double sum = 0;
                for (int at = 0; at < rows * width; at += width) {
                    sum += a[at + j] * a[at + k];
                }
                out[j * (width + PADDING) + k] = sum;
            }
        }
    }

    /** out = A·x, where x is padded with zeros. */
    public void times(double[] a, int rows, int width, double[] x, double[] out) {
        for (int i = 0; i < rows; i++) {
            double sum = 0;
            for (int j = 0; j < width; j++) {
                sum += a[i * width + j] * x[j];
            }
            out[i] = sum;
        }
    }

    /** out = Aᵀ·r. */
    public void transposedTimes(double[] a, int rows, int width, double[] r, double[] out) {
        for (int j = 0; j < width; j++) {
            double sum = 0;
            for (int i = 0; i < rows; i++) {
                sum += a[i * width + j] * r[i];
            }
            out[j] = sum;
        }
    }
}
