package dev.reprise.solve.many;

import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Summary;
import java.util.Arrays;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Least squares on every run of so many rows. The rows are cut into blocks of that length, so each window is the end of one block and the start of the next, whose factors
 * are joined. Nothing is ever subtracted or squared, so a window knows nothing of the rows that it has left.
 */
public final class SlidingFits {
    /** A column that is nearer than this to the others needs a factor that reveals its rank. */
    private static final double LEAST_PIVOT = 1e-6;

    private static final int SAMPLED_ROWS = 5;

    /** Hears of a window's fit for a target, by the place of the window's first row. Several threads may call it at once. */
    @FunctionalInterface
    public interface Sink {
        void accept(int first, int target, Answer.Solution fit);
    }

    private final SmallData data;
    private final int length;
    private final double ridge;
    private final double tolerance;
    private final int lead;
    private final int columns;
    private final int size;
    private final Triangle[] ends;
    private final Triangle start;
    private final Triangle spare;
    private final double[] shifts;
    private final double[] row;
    private final double[] norms;
    private final double[] x;

    /** For one thread. */
    public SlidingFits(SmallData data, int length, boolean intercept, double ridge, double tolerance) {
        this.data = data;
        this.length = length;
        this.ridge = ridge;
        this.tolerance = tolerance;
        lead = intercept ? 1 : 0;
        columns = data.matrix().columns();
        size = lead + columns;
        Supplier<Triangle> empty = () -> new Triangle(size, data.targets().length);
        ends = Stream.generate(empty).limit(length).toArray(Triangle[]::new);
        start = empty.get();
        spare = empty.get();
        shifts = new double[size + data.targets().length];
        row = new double[shifts.length];
        norms = new double[size];
        x = new double[size];
    }

    /** What one thread holds. */
    public static double bytes(SmallData data, int length) {
        return Double.BYTES * (length + 2.0) * Math.pow(data.matrix().columns() + data.targets().length + 3, 2);
    }

    /** The windows of a part that start in the block from {@code first} on. Those that need more care are never heard of. */
    public void solve(Part part, int first, Sink sink) {
        chooseShifts(part, first + length);
        for (int i = length - 1; i >= 0; i--) {
            if (i == length - 1) {
                ends[i].clear();
            } else {
                ends[i].set(ends[i + 1]);
            }
            add(ends[i], part.row(first + i));
        }
        start.clear();
        for (int i = 0; i < length && first + i + length <= part.size(); i++) {
            if (i > 0) {
                add(start, part.row(first + length + i - 1));
                spare.set(start);
                ends[i].add(spare);
            }
            finish(ends[i], first + i, sink);
        }
    }

    private void read(int number) {
        row[0] = 1;
        data.matrix().copyRows(number, 1, row, lead);
        for (int t = 0; t < data.targets().length; t++) {
            row[size + t] = data.targets()[t][number];
        }
    }

    /** The median of the rows that nearly all these windows share, so that neither a large mean nor an outlier costs digits. */
    private void chooseShifts(Part part, int end) {
        int count = lead * Math.min(SAMPLED_ROWS, length);
        double[][] sample = new double[shifts.length][count];
        for (int i = 0; i < count; i++) {
            read(part.row(end - 1 - i));
            for (int j = 0; j < shifts.length; j++) {
                sample[j][i] = row[j];
            }
        }
        for (int j = 1; count > 0 && j < shifts.length; j++) {
            Arrays.sort(sample[j]);
            shifts[j] = sample[j][count / 2];
        }
    }

    private void add(Triangle to, int number) {
        read(number);
        double[] weights = data.weights();
        double root = weights == null ? 1 : Math.sqrt(weights[number]);
        for (int j = 0; j < row.length; j++) {
            row[j] = root * (row[j] - shifts[j]);
        }
        to.add(row);
        to.weight += root * root;
    }

    /** A window's weights count as if their mean were 1. */
    private void finish(Triangle window, int first, Sink sink) {
        double mean = window.weight / length;
        if (ridge > 0) {
            spare.clear();
            for (int j = lead; j < size; j++) {
                spare.values[j * size + j] = Math.sqrt(ridge * mean);
            }
            window.add(spare);
        }
        double[] r = window.values;
        double weakest = mean > 0 ? 1 : 0;
        for (int j = 0; j < size; j++) {
            norms[j] = Math.sqrt(Triangle.dot(r, j * size, j * size, j + 1));
            weakest = norms[j] == 0 ? weakest : Math.min(weakest, Math.abs(r[j * size + j]) / norms[j]);
        }
        for (int t = 0; t < window.residuals.length && weakest > LEAST_PIVOT; t++) {
            Answer.Solution fit = solution(window, t, mean, weakest);
            if (fit.certificate() <= tolerance) {
                sink.accept(first, t, fit);
            }
        }
    }

    /** The certificate is the gradient's, measured on the window's factor, with what rounding may hide there. */
    private Answer.Solution solution(Triangle window, int target, double mean, double weakest) {
        double[] r = window.values;
        int own = (size + target) * size;
        System.arraycopy(r, own, row, 0, size);
        double reach = 0;
        int count = 0;
        for (int j = size - 1; j >= 0; j--) {
            double value = norms[j] == 0 ? 0 : row[j] / r[j * size + j];
            for (int i = 0; i <= j; i++) {
                row[i] -= value * r[j * size + i];
            }
            x[j] = value;
            reach += value * norms[j] * value * norms[j];
            count += j >= lead && value != 0 ? 1 : 0;
        }
        double left = 0;
        for (int i = 0; i < size; i++) {
            left += row[i] * row[i];
        }
        int[] index = new int[count];
        double[] value = new double[count];
        double intercept = lead * (x[0] + shifts[size + target]);
        double terms = 0;
        for (int j = lead, k = 0; k < count; j++) {
            if (x[j] != 0) {
                index[k] = j - lead;
                value[k++] = x[j];
                intercept -= x[j] * shifts[j];
                terms += Math.abs(x[j] * shifts[j]);
            }
        }
        double atZero = window.residuals[target] + Triangle.dot(r, own + lead, own + lead, columns);
        double gradient =
                Math.sqrt(size * left) / (Math.sqrt(atZero) + Math.sqrt(reach)) + Math.ulp(1.0) * Math.sqrt(length);
        double lost = Math.ulp(1.0) * terms;
        double certificate =
                gradient + (Rounding.doubt(weakest) * window.residuals[target] + window.weight * lost * lost) / atZero;
        double squares =
                Math.max(0, window.residuals[target] - (ridge == 0 ? 0 : ridge * mean * Vectors.squaredNorm(value)));
        return Answer.Solution.converged(
                data.names().get(target),
                ridge,
                intercept,
                new NonZeros(columns, index, value),
                window.residuals[target] / 2 / mean,
                Evidence.GRADIENT_NORM,
                certificate,
                1,
                Summary.of(squares, atZero, window.weight));
    }
}
