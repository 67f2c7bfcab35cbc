package dev.reprise.device.cpu;

import static java.util.Objects.requireNonNullElseGet;

import dev.reprise.device.HostFunction;
import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** A {@link Stage.BoxStep}, lane by lane. {@code kernels/box.cu} takes the same steps. */
final class CpuBoxStep implements IntConsumer, Workers.Task {
    private static final int LANES_PER_TASK = 8;

    /** A smaller squared pivot has too few digits, and a smaller slope is rounding. */
    private static final double LEAST_PIVOT = 1e-11;

    private static final double LEAST_SLOPE = 1e-15;

    private final Stage.BoxStep stage;
    private final double[][] memory;
    private final double[][] gram;
    private final double[] terms;
    private final int size;
    private final Kernels kernels;
    private final Workers workers;
    private final @Nullable Lane[] byWorker;
    private int width;

    CpuBoxStep(Stage.BoxStep stage, double[][] memory, Kernels kernels, Workers workers) {
        this.stage = stage;
        this.memory = memory;
        this.kernels = kernels;
        this.workers = workers;
        gram = CpuAlgebra.values(stage.gram());
        terms = memory[stage.terms().id()];
        size = gram.length;
        byWorker = new Lane[workers.count()];
    }

    @Override
    public void accept(int newWidth) {
        width = newWidth;
        workers.run(DenseProduct.blocks(width, LANES_PER_TASK), this);
    }

    @Override
    public void run(int task, int worker) {
        // Each thread makes its own, so that they share no cache line.
        Lane own = requireNonNullElseGet(byWorker[worker], Lane::new);
        byWorker[worker] = own;
        for (int lane = task * LANES_PER_TASK; lane < Math.min(width, (task + 1) * LANES_PER_TASK); lane++) {
            for (int j = 0; j < size; j++) {
                own.x[j] = memory[stage.point().id()][j * width + lane];
                own.gradient[j] = memory[stage.gradient().id()][j * width + lane];
            }
            stage.weakest().set(lane, own.solve() ? own.weakest() : 0);
            HostFunction.setLane(memory[stage.output().id()], width, lane, own.x);
        }
    }

    /** The members are the unknowns inside their bounds. Their block of G is RᵀR, and Rᵀ·whitened = −gradient on them. */
    private final class Lane {
        final double[] x = new double[size];
        final double[] gradient = new double[size];
        private final int[] members = new int[size];

        /** Row k is column k of R. */
        private final double[][] factor = new double[size][size];

        private final double[] inversePivots = new double[size];
        private final double[] whitened = new double[size];
        private final double[] direction = new double[size];

        /** The way in which an unknown on a bound may move, and 0 for the others. */
        private final double[] inward = new double[size];

        private int count;

        boolean solve() {
            count = 0;
            double scale = 0;
            for (int j = 0; j < size; j++) {
                scale = Math.max(scale, Math.abs(x[j]) + Math.abs(gradient[j]));
                inward[j] = (x[j] < terms[3 * j + 1] ? 1 : 0) - (x[j] > terms[3 * j] ? 1 : 0);
                if (inward[j] == 0 && x[j] > terms[3 * j] && !add(j)) {
                    return false;
                }
            }
            for (int steps = 0; steps < 10 * size + 10; steps++) {
                if (descend()) {
                    int worst = worst(LEAST_SLOPE * scale);
                    if (worst < 0 || !add(worst)) {
                        return worst < 0;
                    }
                }
            }
            return false;
        }

        private int worst(double least) {
            int worst = -1;
            double steepest = -least;
            for (int j = 0; j < size; j++) {
                if (inward[j] * gradient[j] < steepest) {
                    steepest = inward[j] * gradient[j];
                    worst = j;
                }
            }
            return worst;
        }

        private boolean add(int j) {
            double[] row = factor[count];
            double squares = gram[j][j] + terms[3 * j + 2];
            double rest = -gradient[j];
            for (int k = 0; k < count; k++) {
                row[k] = (gram[j][members[k]] - dot(factor[k], row, k)) * inversePivots[k];
                squares -= row[k] * row[k];
                rest -= row[k] * whitened[k];
            }
            row[count] = Math.sqrt(squares);
            inversePivots[count] = 1 / row[count];
            whitened[count] = rest * inversePivots[count];
            members[count++] = j;
            inward[j] = 0;
            return squares > LEAST_PIVOT;
        }

        private double dot(double[] a, double[] b, int length) {
            if (length >= 32) {
                return kernels.dot(a, b, 0, length);
            }
            double sum = 0;
            for (int k = 0; k < length; k++) {
                sum += a[k] * b[k];
            }
            return sum;
        }

        /** Moves toward the members' minimiser, and returns whether no bound was in the way. */
        private boolean descend() {
            System.arraycopy(whitened, 0, direction, 0, count);
            double length = 1;
            int blocking = -1;
            for (int k = count - 1; k >= 0; k--) {
                double move = direction[k] *= inversePivots[k];
                kernels.subtractScaled(direction, 0, move, factor[k], 0, k);
                double room = terms[3 * members[k] + (move > 0 ? 1 : 0)] - x[members[k]];
                if (Math.abs(room) < length * Math.abs(move)) {
                    length = room / move;
                    blocking = k;
                }
            }
            for (int k = 0; k < count; k++) {
                int j = members[k];
                double move = length * direction[k];
                x[j] += move;
                whitened[k] *= 1 - length;
                kernels.subtractScaled(gradient, 0, -move, gram[j], 0, size);
                gradient[j] += move * terms[3 * j + 2];
            }
            if (blocking >= 0) {
                remove(blocking);
            }
            return blocking < 0;
        }

        private void remove(int position) {
            int j = members[position];
            inward[j] = direction[position] > 0 ? -1 : 1;
            x[j] = terms[3 * j + (direction[position] > 0 ? 1 : 0)];
            count--;
            double[] spare = factor[position];
            System.arraycopy(factor, position + 1, factor, position, count - position);
            System.arraycopy(members, position + 1, members, position, count - position);
            factor[count] = spare;
            for (int k = position; k < count; k++) {
                inversePivots[k] = 1 / Math.sqrt(factor[k][k] * factor[k][k] + factor[k][k + 1] * factor[k][k + 1]);
                double cosine = factor[k][k] * inversePivots[k];
                double sine = factor[k][k + 1] * inversePivots[k];
                for (int i = k; i <= count; i++) {
                    double[] row = i < count ? factor[i] : whitened;
                    double upper = row[k];
                    row[k] = cosine * upper + sine * row[k + 1];
                    row[k + 1] = cosine * row[k + 1] - sine * upper;
                }
            }
        }

        /** As in LINPACK: signs that make the substitution grow, and then one step of inverse iteration. */
        double weakest() {
            for (int k = 0; k < count; k++) {
                double sum = dot(factor[k], direction, k);
                direction[k] = (sum > 0 ? -1 - sum : 1 - sum) * inversePivots[k];
            }
            double before = dot(direction, direction, count);
            for (int k = count - 1; k >= 0; k--) {
                direction[k] *= inversePivots[k];
                kernels.subtractScaled(direction, 0, direction[k], factor[k], 0, k);
            }
            return count == 0 ? 1 : before / dot(direction, direction, count);
        }
    }
}
