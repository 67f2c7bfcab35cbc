package dev.reprise.solve.many;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.small.RowSums;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Summary;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Small least-squares problems on one of a CPU's threads, one at a time: the normal equations, refined on the rows until the step is rounding. A problem that stays in the first
 * cache takes a fifth of the time that it does in lanes.
 */
final class NormalFits {
    private static final int MOST_STEPS = 5;

    /** A step that is a smaller share of the point is not worth a further pass. */
    private static final double SETTLED = 2e-15;

    /** Whether the last problem had a column that says nothing. */
    boolean constantColumn;

    private final SmallData data;
    private final SmallModel model;
    private final double tolerance;
    private final double[] ridges;
    private final RowSums sums = RowSums.of(!Kernels.vectorModuleMissing());
    private final int columns;

    /** A row has the columns, one for any intercept, and the targets. */
    private final int size;

    private final int width;
    private final int[] all;
    private final double[] given;
    private final double[] rows;
    private final double[] roots;
    private final double[] residuals;
    private final double[] shifts;
    private final double[] gram;

    /** L·D·Lᵀ, as L's rows and 1/D. */
    private final double[][] factor;

    private final double[] inverse;
    private final double[] x;
    private final double[] step;

    /** For problems of at most so many rows. */
    NormalFits(SmallData data, SmallModel model, double tolerance, int most) {
        this.data = data;
        this.model = model;
        this.tolerance = tolerance;
        ridges = model.penalties().from(1, false);
        columns = model.columns();
        size = columns + (model.intercept() ? 1 : 0);
        width = (size + data.targets().length + RowSums.BLOCK - 1) / RowSums.BLOCK * RowSums.BLOCK;
        all = Vectors.range(columns);
        given = new double[most * columns + RowSums.PADDING];
        rows = new double[most * width + RowSums.PADDING];
        roots = new double[most];
        residuals = new double[most];
        shifts = new double[width + RowSums.PADDING];
        gram = new double[width * shifts.length];
        factor = new double[size][size];
        inverse = new double[size];
        x = new double[shifts.length];
        step = new double[shifts.length];
    }

    static boolean suits(SmallData data, SmallModel model) {
        return model.leastSquares() && data.folds() == 0 && data.targets().length <= SmallModel.MOST_COLUMNS;
    }

    /** A problem that needs more care is never heard of. */
    void solve(int number, Part part, Sink sink) {
        double mean = load(part) / part.size();
        sums.gram(rows, part.size(), width, gram);
        Answer.Solution[][] fits = new Answer.Solution[data.targets().length][ridges.length];
        for (int k = 0; k < ridges.length; k++) {
            if (!(mean > 0 && factor(ridges[k] * mean, part.size()))) {
                return;
            }
            for (int t = 0; t < fits.length; t++) {
                Answer.Solution fit = refined(part.size(), t, ridges[k], mean);
                if (fit == null) {
                    return;
                }
                fits[t][k] = fit;
            }
        }
        for (int t = 0; t < fits.length; t++) {
            sink.accept(number, t, new Answer(Arrays.asList(fits[t])));
        }
    }

    /** With an intercept everything is taken less its value in one row that counts, as lanes are. Returns the weight. */
    private double load(Part part) {
        double[] weights = data.weights(), counts = part.counts();
        int count = part.size(), first = 0;
        double total = count;
        Arrays.fill(roots, 0, count, 1);
        if (weights != null || counts != null) {
            total = 0;
            for (int i = 0; i < count; i++) {
                double weight = (weights == null ? 1 : weights[part.row(i)]) * (counts == null ? 1 : counts[i]);
                roots[i] = Math.sqrt(weight);
                first = total == 0 ? i : first;
                total += weight;
            }
        }
        part.copy(data.matrix(), given);
        System.arraycopy(given, first * columns, shifts, 0, model.intercept() ? columns : 0);
        sums.lay(given, columns, shifts, roots, count, rows, width);
        // A problem's values that are not finite must not stay behind for the next.
        Arrays.fill(rows, count * width, count * width + RowSums.PADDING, 0);
        for (int j = columns; j < width; j++) {
            if (j < size || j >= size + data.targets().length) {
                for (int i = 0; i < count; i++) {
                    rows[i * width + j] = roots[i];
                }
            } else {
                double[] target = data.targets()[j - size];
                double shift = model.intercept() ? target[part.row(first)] : 0;
                shifts[j] = shift;
                for (int i = 0; i < count; i++) {
                    rows[i * width + j] = (target[part.row(i)] - shift) * roots[i];
                }
            }
        }
        return total;
    }

    private double gram(int i, int j) {
        return gram[i * shifts.length + j];
    }

    private boolean factor(double ridge, int count) {
        constantColumn = false;
        for (int j = 0; j < size; j++) {
            double[] row = factor[j];
            double diagonal = gram(j, j) + (j < columns ? ridge : 0), pivot = diagonal;
            for (int k = 0; k < j; k++) {
                row[k] = gram(j, k) - dot(factor[k], row, k);
            }
            for (int k = 0; k < j; k++) {
                double scaled = row[k] * inverse[k];
                pivot -= scaled * row[k];
                row[k] = scaled;
            }
            boolean empty = gram(j, j) == 0 && isZero(j, count);
            if (!empty && !(pivot > Wave.LEAST_PIVOT * diagonal && gram(j, j) > 1e-200 && diagonal < 1e200)) {
                return false;
            }
            constantColumn |= empty;
            inverse[j] = empty ? 0 : 1 / pivot;
        }
        return true;
    }

    /** Squares may vanish where values do not. */
    private boolean isZero(int column, int count) {
        return IntStream.range(0, count).allMatch(i -> rows[i * width + column] == 0);
    }

    private static double dot(double[] a, double[] b, int length) {
        double sum = 0;
        for (int k = 0; k < length; k++) {
            sum += a[k] * b[k];
        }
        return sum;
    }

    /** Turns minus a gradient into its Newton step. */
    private void solveStep() {
        for (int j = 0; j < size; j++) {
            step[j] -= dot(factor[j], step, j);
        }
        for (int j = 0; j < size; j++) {
            step[j] *= inverse[j];
        }
        for (int j = size - 1; j > 0; j--) {
            double[] row = factor[j];
            double value = step[j];
            for (int k = 0; k < j; k++) {
                step[k] -= row[k] * value;
            }
        }
    }

    private double squaredLength(double[] v) {
        double sum = 0;
        for (int j = 0; j < size; j++) {
            sum += v[j] * v[j] * gram(j, j);
        }
        return sum;
    }

    private Answer.@Nullable Solution refined(int count, int target, double ridge, double mean) {
        int own = size + target;
        double level = model.intercept() ? gram(own, columns) : 0,
                atZero = gram(own, own) - (model.intercept() ? level * level / gram(columns, columns) : 0);
        Arrays.fill(x, 0);
        x[own] = -1;
        System.arraycopy(gram, own * shifts.length, step, 0, size);
        solveStep();
        double before = Double.POSITIVE_INFINITY;
        for (int round = 1; round <= MOST_STEPS && atZero > 1e-200 && atZero < 1e200; round++) {
            for (int j = 0; j < size; j++) {
                x[j] += step[j];
            }
            sums.times(rows, count, width, x, residuals);
            sums.transposedTimes(rows, count, width, residuals, step);
            double gradient = 0;
            for (int j = 0; j < size; j++) {
                step[j] = -step[j] - (j < columns ? ridge * mean * x[j] : 0);
                gradient += inverse[j] == 0 ? 0 : step[j] * step[j] / (gram(j, j) + (j < columns ? ridge * mean : 0));
            }
            solveStep();
            double length = Math.sqrt(squaredLength(x)),
                    reach = Math.sqrt(atZero) + length,
                    stride = Math.sqrt(squaredLength(step));
            if (Math.sqrt(gradient) <= tolerance * Runs.MARGIN * reach
                    && (stride <= SETTLED * length || stride > before / 2 && stride <= Wave.SETTLED * reach)) {
                double squares = dot(residuals, residuals, count);
                return solution(
                        target,
                        ridge,
                        squares / mean + ridge * dot(x, x, columns),
                        Math.sqrt(gradient) / reach,
                        atZero / gram(size - 1, size - 1),
                        round,
                        Summary.of(squares, atZero, mean * count));
            }
            before = stride;
        }
        return null;
    }

    private Answer.@Nullable Solution solution(
            int target,
            double ridge,
            double squares,
            double certificate,
            double variance,
            int rounds,
            Summary summary) {
        int count = 0;
        double intercept = model.intercept() ? x[columns] + shifts[size + target] : 0, terms = 0;
        for (int j = 0; j < columns; j++) {
            count += x[j] != 0 ? 1 : 0;
            intercept -= x[j] * shifts[j];
            terms += Math.abs(x[j] * shifts[j]);
        }
        int[] index = count == columns ? all : new int[count];
        double[] value = new double[count];
        for (int j = 0, k = 0; k < count; j++) {
            if (x[j] != 0) {
                index[k] = j;
                value[k++] = x[j];
            }
        }
        return Wave.cancels(terms, tolerance * variance / 2)
                ? null
                : Answer.Solution.converged(
                        data.names().get(target),
                        ridge,
                        intercept,
                        new NonZeros(columns, index, value),
                        squares / 2,
                        Evidence.GRADIENT_NORM,
                        certificate,
                        rounds,
                        summary);
    }
}
