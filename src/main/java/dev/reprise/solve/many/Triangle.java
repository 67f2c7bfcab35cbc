package dev.reprise.solve.many;

import java.util.Arrays;

/** The R of a QR factor of some rows: an intercept's column, the data's, and then the targets, of which only the part that is explained is kept. */
final class Triangle {
    private final int size;
    private final int width;

    /** By columns, each of {@code size} values. */
    final double[] values;

    /** For each target, the square of what is left of it. */
    final double[] residuals;

    /** The rows' total. */
    double weight;

    Triangle(int size, int targets) {
        this.size = size;
        width = size + targets;
        values = new double[size * width];
        residuals = new double[targets];
    }

    void clear() {
        Arrays.fill(values, 0);
        Arrays.fill(residuals, 0);
        weight = 0;
    }

    void set(Triangle other) {
        System.arraycopy(other.values, 0, values, 0, values.length);
        System.arraycopy(other.residuals, 0, residuals, 0, residuals.length);
        weight = other.weight;
    }

    /** Takes in a row by Givens rotations, and uses it up. */
    void add(double[] row) {
        for (int j = 0; j < size; j++) {
            double entry = row[j];
            if (entry != 0) {
                double diagonal = values[j * size + j];
                double length = Math.sqrt(diagonal * diagonal + entry * entry);
                double cosine = diagonal / length, sine = entry / length;
                values[j * size + j] = length;
                for (int k = j + 1, at = k * size + j; k < width; k++, at += size) {
                    double above = values[at];
                    values[at] = cosine * above + sine * row[k];
                    row[k] = cosine * row[k] - sine * above;
                }
            }
        }
        for (int t = 0; t < residuals.length; t++) {
            residuals[t] += row[size + t] * row[size + t];
        }
    }

    /** Takes in another's rows by Householder reflections, and uses it up. */
    void add(Triangle other) {
        double[] below = other.values;
        for (int j = 0; j < size; j++) {
            int own = j * size;
            double squares = dot(below, own, own, j + 1);
            if (squares > 0) {
                double diagonal = values[own + j];
                double length = -Math.copySign(Math.sqrt(diagonal * diagonal + squares), diagonal);
                double head = diagonal - length, scale = 1 / (length * head);
                values[own + j] = length;
                for (int at = own + size; at < values.length; at += size) {
                    double share = scale * (head * values[at + j] + dot(below, own, at, j + 1));
                    values[at + j] += share * head;
                    for (int i = 0; i <= j; i++) {
                        below[at + i] += share * below[own + i];
                    }
                }
            }
        }
        for (int t = 0, at = size * size; t < residuals.length; t++, at += size) {
            residuals[t] += other.residuals[t] + dot(below, at, at, size);
        }
        weight += other.weight;
    }

    static double dot(double[] all, int one, int other, int count) {
        double sum = 0;
        for (int i = 0; i < count; i++) {
            sum += all[one + i] * all[other + i];
        }
        return sum;
    }
}
