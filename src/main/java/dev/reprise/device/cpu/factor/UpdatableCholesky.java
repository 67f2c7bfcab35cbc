package dev.reprise.device.cpu.factor;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.PanelSubstitution;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/**
 * RᵀR = G on a set of columns that changes a little at a time. Adding or removing one costs the square of the set's
 * size, where a new factorisation would cost the cube.
 */
public final class UpdatableCholesky {
    /** A column whose squared distance from the others' span is below this, relative to its own, cannot be told from it here. */
    public static final double DEPENDENT = 1e-12;

    /** A triangle with fewer rows stays in the first-level cache, so a panel would save no reading. */
    private static final int PANEL_SIZE = 64;

    private final Kernels kernels = Kernels.fastest();
    private double[][] upper = new double[0][];
    private int[] members = new int[0];
    private int size;
    private boolean doubtful;
    private final double dependent;

    public UpdatableCholesky() {
        this(DEPENDENT);
    }

    /** With another limit than {@link #DEPENDENT}. */
    public UpdatableCholesky(double dependent) {
        this.dependent = dependent;
    }

    public int size() {
        return size;
    }

    public int member(int position) {
        return members[position];
    }

    /** Whether a column has ever come so close to the others' span that a solve may have few digits. */
    public boolean doubtful() {
        return doubtful;
    }

    /** Adds a column at the end, with a ridge on its diagonal, unless it depends on the members. */
    public boolean add(double[][] gram, int column, double ridge) {
        double[] above = gramColumn(gram, column);
        forward(above);
        return append(gram, column, ridge, above);
    }

    /** Adds the columns in turn, as {@link #add} would, and says which were taken. {@code poll} is called between them, and may throw. */
    public boolean[] addAll(double[][] gram, int[] columns, IntToDoubleFunction ridge, Runnable poll) {
        boolean[] taken = new boolean[columns.length];
        for (int next = 0; next < columns.length; ) {
            poll.run();
            int count = Math.min(PanelSubstitution.width(), columns.length - next);
            if (count < 3 || size < PANEL_SIZE) {
                taken[next] = add(gram, columns[next], ridge.applyAsDouble(columns[next]));
                next++;
                continue;
            }
            int known = size;
            double[][] above = new double[count][];
            for (int k = 0; k < count; k++) {
                above[k] = Arrays.copyOf(gramColumn(gram, columns[next + k]), known + count);
            }
            PanelSubstitution.forward(upper, known, above);
            List<double[]> entered = new ArrayList<>();
            for (double[] own : above) {
                int column = columns[next];
                for (int k = known; k < size; k++) {
                    double[] other = entered.get(k - known);
                    own[k] = (gram[column][members[k]] - kernels.dot(other, own, 0, k)) / upper[k][k];
                }
                taken[next] = append(gram, column, ridge.applyAsDouble(column), own);
                if (taken[next++]) {
                    entered.add(own);
                }
            }
        }
        return taken;
    }

    private boolean append(double[][] gram, int column, double ridge, double[] above) {
        double pivot = gram[column][column] + ridge - kernels.dot(above, above, 0, size);
        doubtful |= !(pivot > 1e-8 * gram[column][column]);
        if (!(pivot > dependent * gram[column][column])) {
            return false;
        }
        if (size == members.length) {
            grow();
        }
        for (int k = 0; k < size; k++) {
            upper[k][size] = above[k];
        }
        upper[size][size] = Math.sqrt(pivot);
        members[size++] = column;
        return true;
    }

    public void remove(int position) {
        size--;
        System.arraycopy(members, position + 1, members, position, size - position);
        for (int k = 0; k <= size; k++) {
            int from = Math.max(position, k - 1);
            System.arraycopy(upper[k], from + 1, upper[k], from, size - from);
        }
        for (int k = position; k < size; k++) {
            rotate(upper[k], upper[k + 1], k, size);
        }
    }

    /** Renames the members; those renamed −1 are removed. */
    public void relabel(int[] names) {
        for (int k = size - 1; k >= 0; k--) {
            if (names[members[k]] < 0) {
                remove(k);
            } else {
                members[k] = names[members[k]];
            }
        }
    }

    /** A column's entries at the members. */
    public double[] gramColumn(double[][] gram, int column) {
        double[] entries = new double[size];
        for (int k = 0; k < size; k++) {
            entries[k] = gram[column][members[k]];
        }
        return entries;
    }

    /** Overwrites b with G⁻¹b. */
    public void solve(double[] b) {
        forward(b);
        for (int k = size - 1; k >= 0; k--) {
            b[k] = (b[k] - kernels.dot(upper[k], b, k + 1, size)) / upper[k][k];
        }
    }

    /** b·G⁻¹b. */
    public double squares(double[] b) {
        double[] z = Arrays.copyOf(b, size);
        forward(z);
        return kernels.dot(z, z, 0, size);
    }

    private void forward(double[] b) {
        for (int k = 0; k < size; k++) {
            b[k] /= upper[k][k];
            kernels.addScaled(b, -b[k], upper[k], k + 1, size);
        }
    }

    /** The Givens rotation that zeroes {@code below[from]}. */
    private static void rotate(double[] row, double[] below, int from, int to) {
        double length = Math.sqrt(row[from] * row[from] + below[from] * below[from]);
        rotate(row, below, row[from] / length, below[from] / length, from, to);
    }

    public static void rotate(double[] row, double[] below, double cosine, double sine, int from, int to) {
        for (int j = from; j < to; j++) {
            double u = row[j];
            double v = below[j];
            row[j] = cosine * u + sine * v;
            below[j] = cosine * v - sine * u;
        }
    }

    private void grow() {
        int capacity = Math.max(32, size * 3 / 2);
        members = Arrays.copyOf(members, capacity);
        upper = Arrays.copyOf(upper, capacity);
        for (int k = 0; k < capacity; k++) {
            upper[k] = k < size ? Arrays.copyOf(upper[k], capacity) : new double[capacity];
        }
    }
}
