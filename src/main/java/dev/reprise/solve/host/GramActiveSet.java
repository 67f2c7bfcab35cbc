package dev.reprise.solve.host;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.factor.UpdatableCholesky;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The active-set method on a Gram matrix. Neighbouring penalties have nearly the same members, so one Cholesky factor serves a whole path. */
final class GramActiveSet extends ActiveSet {
    private static final double SLACK = 1e-10;

    /** The factor that one solve leaves to the next. */
    static final class Factor {
        private UpdatableCholesky members = new UpdatableCholesky();
        private double lambda;

        /** Once the Gram matrix is another. */
        void reset() {
            members = new UpdatableCholesky();
        }

        /** Follows the Gram matrix when its columns move. */
        void relabel(int[] moved) {
            members.relabel(moved);
        }
    }

    private final Quadratic problem;
    private final UpdatableCholesky factor;
    private final Watch watch;

    /** Makes the factor's members those that lie inside a piece. One that depends on larger ones is held at zero. */
    private GramActiveSet(Quadratic problem, UpdatableCholesky factor, double[] start, Watch watch) {
        super(start, problem.penalty(), problem.lambda());
        this.problem = problem;
        this.factor = factor;
        this.watch = watch;
        IntPredicate inside = j -> x[j] != 0 && x[j] > penalty.lower(0, j) && x[j] < penalty.upper(0, j);
        for (int k = factor.size() - 1; k >= 0; k--) {
            int j = member(k);
            if (inside.test(j)) {
                sides[j] = Math.signum(x[j]);
            } else {
                drop(k);
            }
        }
        int[] entering = Vectors.descending(
                IntStream.range(0, x.length).filter(j -> sides[j] == 0 && inside.test(j)), j -> Math.abs(x[j]));
        enterAll(entering, x);
        Arrays.stream(entering).filter(j -> sides[j] == 0).forEach(j -> x[j] = penalty.clamp(0, j, 0));
    }

    /** Never returns a worse point than {@code point}. It starts from the exact answer at the last penalty if there is one, since the factor already fits that. */
    static Quadratic.Answer improve(
            Quadratic problem, Factor kept, double[] point, double @Nullable [] neighbour, long allowed, Watch watch) {
        if (allowed <= 0 || watch.stop() != null) {
            return new Quadratic.Answer(point, false, 0, kept.members.doubtful());
        }
        if (problem.lambda() != kept.lambda
                && IntStream.range(0, point.length)
                        .anyMatch(j -> problem.penalty().l2(0, j) > 0)) {
            kept.reset();
        }
        kept.lambda = problem.lambda();
        GramActiveSet method = new GramActiveSet(problem, kept.members, neighbour == null ? point : neighbour, watch);
        boolean optimal = false;
        long solves = 0;
        while (!optimal && solves < allowed && watch.stop() == null) {
            boolean idle = solves == 0 && kept.members.size() == 0;
            optimal = method.step();
            solves += idle && optimal ? 0 : 1;
        }
        boolean doubtful = kept.members.doubtful();
        // The objectives agree to rounding when both points are optimal.
        double given = optimal && !doubtful ? Double.POSITIVE_INFINITY : problem.value(point);
        boolean better = Double.isInfinite(given) || problem.value(method.x) <= given + 1e-12 * Math.abs(given);
        return new Quadratic.Answer(better ? method.x : point, better && optimal, solves, doubtful);
    }

    @Override
    int member(int position) {
        return factor.member(position);
    }

    @Override
    void drop(int position) {
        factor.remove(position);
    }

    @Override
    boolean tryToAdd(int j) {
        return factor.add(problem.gram(), j, problem.l2(j));
    }

    /** Returns whether any has entered. */
    private boolean enterAll(int[] entering, double[] directions) {
        int before = factor.size();
        factor.addAll(problem.gram(), entering, problem::l2, watch::poll);
        for (int k = before; k < factor.size(); k++) {
            sides[member(k)] = side(member(k), directions[member(k)]);
        }
        return factor.size() > before;
    }

    @Override
    boolean descend() {
        double[] direction =
                Vectors.of(factor.size(), k -> problem.linear()[member(k)] - price(member(k)) * sides[member(k)]);
        for (int j = 0; j < x.length; j++) {
            for (int k = 0; x[j] != 0 && sides[j] == 0 && k < direction.length; k++) {
                direction[k] -= x[j] * problem.gram()[j][member(k)];
            }
        }
        factor.solve(direction);
        for (int k = 0; k < direction.length; k++) {
            direction[k] -= x[member(k)];
        }
        double length = reach(direction, 1);
        if (!Double.isNaN(length)) {
            move(direction, length);
        }
        return length == 1;
    }

    @Override
    boolean admit() {
        double[] descent = descentOfHeld();
        double noise = 0;
        for (double value : x) {
            noise += 1e-15 * Math.abs(value);
        }
        double[] excess = new double[x.length];
        for (int j = 0; j < x.length; j++) {
            double over = Math.abs(descent[j]) - price(j) * (x[j] == 0 ? 1 + SLACK : SLACK) - noise;
            // The descent's sign is asked last, since a processor cannot predict it.
            if (over > 0
                    && sides[j] == 0
                    && (descent[j] > 0 ? x[j] < penalty.upper(0, j) : x[j] > penalty.lower(0, j))) {
                excess[j] = over;
            }
        }
        int[] violators = largest(excess, Math.max(4, factor.size() / 8));
        return enterAll(violators, descent)
                || violators.length > 0
                        && exchange(violators[0], Math.signum(descent[violators[0]]), excess[violators[0]]);
    }

    /** The smooth part's −∇ at the unknowns that are held. Away from zero the L1 penalty is smooth too. */
    private double[] descentOfHeld() {
        double[] descent = 2 * factor.size() > x.length
                ? Vectors.of(
                        x.length, j -> sides[j] != 0 ? 0 : Kernels.fastest().dot(problem.gram()[j], x, 0, x.length))
                : Quadratic.plusProduct(new double[x.length], problem.gram(), x);
        for (int j = 0; j < x.length; j++) {
            descent[j] = problem.linear()[j] - descent[j];
            if (x[j] != 0) {
                descent[j] = descent[j] - problem.l2(j) * x[j] - price(j) * Math.signum(x[j]);
            }
        }
        return descent;
    }

    private boolean exchange(int entering, double sign, double excess) {
        double[] direction = factor.gramColumn(problem.gram(), entering);
        factor.solve(direction);
        Arrays.setAll(direction, k -> -sign * direction[k]);
        // Further on, a curvature that is too small for the factor to see could undo the gain.
        double length = exchange(
                entering, sign, direction, excess / (UpdatableCholesky.DEPENDENT * problem.gram()[entering][entering]));
        return !Double.isNaN(length) && (sides[entering] != 0 || !penalty.inside(0, entering, lambda, x[entering]));
    }

    /** The places of the largest positive values, at most {@code count} of them, from the largest down. */
    private static int[] largest(double[] values, int count) {
        int[] order = new int[count];
        int found = 0;
        double least = 0;
        for (int j = 0; j < values.length; j++) {
            if (values[j] > least) {
                int place = found < count ? found++ : count - 1;
                for (; place > 0 && values[order[place - 1]] < values[j]; place--) {
                    order[place] = order[place - 1];
                }
                order[place] = j;
                least = found < count ? 0 : values[order[count - 1]];
            }
        }
        return Arrays.copyOf(order, found);
    }
}
