package dev.reprise.solve.path;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.glm.Coordinates;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.UpdatableCholesky;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Solves a penalised quadratic exactly by an active-set method. Each unknown either rests at zero or a bound, or is a
 * member that moves on one linear piece of its penalty. Solve for the members, drop one that reaches its piece's end, add
 * what violates optimality. Neighbouring penalties have nearly the same members, so one Cholesky factor serves a whole path.
 */
final class GramActiveSet {
    private static final double SLACK = 1e-10;

    /** x·Gx/2 − c·x, plus the penalty of fold 0 at λ. */
    record Problem(double[][] gram, double[] linear, Coordinates coordinates, double lambda, Runnable poll) {
        double l1(int j) {
            return lambda * coordinates.penalty().l1(0, j);
        }

        double l2(int j) {
            return lambda * coordinates.penalty().l2(0, j);
        }

        /** The end of the piece on the given side of zero, going down or up. */
        double end(int j, double side, double direction) {
            return coordinates.penalty().pieceEnd(0, j, lambda, side, direction);
        }
    }

    /** It is {@code doubtful} if some columns were too near to dependent for the Gram matrix. */
    record Answer(double[] point, boolean optimal, long solves, boolean doubtful) {}

    private UpdatableCholesky factor = new UpdatableCholesky();
    private double factoredLambda;

    /** Forgets the factor, once the Gram matrix is another. */
    void reset() {
        factor = new UpdatableCholesky();
    }

    /** Follows the Gram matrix when its columns move. */
    void relabel(int[] moved) {
        factor.relabel(moved);
    }

    /** Never returns a worse point than {@code point}. It starts from the exact answer at the last penalty if there is one, since the factor already fits that. */
    Answer improve(Problem problem, double[] point, double @Nullable [] neighbour, long allowed, Watch watch) {
        if (allowed <= 0 || watch.stop() != null) {
            return new Answer(point, false, 0, factor.doubtful());
        }
        if (problem.lambda > 0 && !problem.coordinates.penalty().separable()) {
            return new GroupActiveSet(problem, point).improve(allowed, watch);
        }
        double[] x = (neighbour == null ? point : neighbour).clone();
        // For a member, the side of zero that its piece is on; 0 for the others.
        double[] sides = adopt(problem, x);
        boolean optimal = false;
        long solves = 0;
        while (!optimal && solves < allowed && watch.stop() == null) {
            boolean idle = solves == 0 && factor.size() == 0;
            optimal = descend(problem, x, sides) && !admit(problem, x, sides);
            solves += idle && optimal ? 0 : 1;
        }
        // The objectives agree to rounding when both points are optimal.
        double given = optimal && !factor.doubtful() ? Double.POSITIVE_INFINITY : objective(problem, point);
        return Double.isInfinite(given) || objective(problem, x) <= given + 1e-12 * Math.abs(given)
                ? new Answer(x, optimal, solves, factor.doubtful())
                : new Answer(point, false, solves, factor.doubtful());
    }

    /** Makes the factor's members those that lie inside a piece. One that depends on larger ones is put to rest. */
    private double[] adopt(Problem problem, double[] x) {
        if (problem.lambda != factoredLambda
                && IntStream.range(0, x.length)
                        .anyMatch(j -> problem.coordinates.penalty().l2(0, j) > 0)) {
            reset();
        }
        factoredLambda = problem.lambda;
        IntPredicate inside = j -> x[j] != 0
                && x[j] > problem.coordinates.penalty().lower(0, j)
                && x[j] < problem.coordinates.penalty().upper(0, j);
        double[] sides = new double[x.length];
        for (int k = factor.size() - 1; k >= 0; k--) {
            int j = factor.member(k);
            if (inside.test(j)) {
                sides[j] = Math.signum(x[j]);
            } else {
                factor.remove(k);
            }
        }
        int[] entering = Vectors.descending(
                IntStream.range(0, x.length).filter(i -> sides[i] == 0 && inside.test(i)), i -> Math.abs(x[i]));
        boolean[] taken = factor.addAll(problem.gram, entering, problem::l2, problem.poll);
        for (int k = 0; k < entering.length; k++) {
            int j = entering[k];
            if (taken[k]) {
                sides[j] = Math.signum(x[j]);
            } else {
                x[j] = problem.coordinates.penalty().clamp(0, j, 0);
            }
        }
        return sides;
    }

    /** Moves toward the minimiser over the members, as far as their pieces go. Returns whether it got there. */
    private boolean descend(Problem problem, double[] x, double[] sides) {
        double[] direction = Vectors.of(
                factor.size(),
                k -> problem.linear[factor.member(k)] - problem.l1(factor.member(k)) * sides[factor.member(k)]);
        for (int j = 0; j < x.length; j++) {
            for (int k = 0; sides[j] == 0 && x[j] != 0 && k < direction.length; k++) {
                direction[k] -= x[j] * problem.gram[j][factor.member(k)];
            }
        }
        factor.solve(direction);
        for (int k = 0; k < direction.length; k++) {
            direction[k] -= x[factor.member(k)];
        }
        return move(problem, x, sides, direction, 1) == 1;
    }

    /** How far each member can go along a direction before its piece ends. */
    private double[] room(Problem problem, double[] x, double[] sides, double[] direction) {
        return Vectors.of(
                direction.length,
                k -> direction[k] == 0
                        ? Double.POSITIVE_INFINITY
                        : Math.abs((problem.end(factor.member(k), sides[factor.member(k)], direction[k])
                                        - x[factor.member(k)])
                                / direction[k]));
    }

    /** Goes along a direction of the members until {@code limit}, or until some reach their pieces' ends and rest there. */
    private double move(Problem problem, double[] x, double[] sides, double[] direction, double limit) {
        double[] room = room(problem, x, sides, direction);
        double length = limit;
        for (double each : room) {
            length = Math.min(length, each);
        }
        for (int k = direction.length - 1; k >= 0 && Double.isFinite(length); k--) {
            int j = factor.member(k);
            if (room[k] <= length) {
                x[j] = problem.end(j, sides[j], direction[k]);
                sides[j] = 0;
                factor.remove(k);
            } else {
                x[j] += length * direction[k];
            }
        }
        return length;
    }

    /** Brings in the worst violators. Returns false if there is none that can help. */
    private boolean admit(Problem problem, double[] x, double[] sides) {
        double[] pull = restingPulls(problem, x, sides);
        double noise = 0;
        for (double value : x) {
            noise += 1e-15 * Math.abs(value);
        }
        double[] excess = new double[x.length];
        for (int j = 0; j < x.length; j++) {

            boolean canMove = sides[j] == 0
                    && (pull[j] > 0
                            ? x[j] < problem.coordinates.penalty().upper(0, j)
                            : x[j] > problem.coordinates.penalty().lower(0, j));
            excess[j] = canMove ? Math.abs(pull[j]) - problem.l1(j) * (x[j] == 0 ? 1 + SLACK : SLACK) - noise : 0;
        }
        int[] violators = largest(excess, Math.max(4, factor.size() / 8));
        int added = 0;
        boolean[] taken = factor.addAll(problem.gram, violators, problem::l2, problem.poll);
        for (int k = 0; k < taken.length; k++) {
            int j = violators[k];
            if (taken[k]) {
                sides[j] = Math.signum(x[j] != 0 ? x[j] : pull[j]);
                added++;
            }
        }
        return added > 0
                || violators.length > 0
                        && exchange(
                                problem,
                                x,
                                sides,
                                violators[0],
                                Math.copySign(excess[violators[0]], pull[violators[0]]));
    }

    /** The smooth part's −∇ at the unknowns that rest. Away from zero the L1 penalty is smooth too. */
    private double[] restingPulls(Problem problem, double[] x, double[] sides) {
        boolean fewRest = 2 * factor.size() > x.length;
        double[] pull = fewRest
                ? Vectors.of(
                        x.length, j -> sides[j] != 0 ? 0 : Kernels.fastest().dot(problem.gram[j], x, 0, x.length))
                : plusProduct(new double[x.length], problem.gram, x);
        for (int j = 0; j < x.length; j++) {
            pull[j] = problem.linear[j] - pull[j] - problem.l2(j) * x[j] - problem.l1(j) * Math.signum(x[j]);
        }
        return pull;
    }

    /** A violator in the members' span enters along the direction that leaves the fit as it is, until it or a member rests. */
    private boolean exchange(Problem problem, double[] x, double[] sides, int entering, double pull) {
        double sign = Math.signum(pull);
        double[] direction = factor.gramColumn(problem.gram, entering);
        factor.solve(direction);
        for (int k = 0; k < direction.length; k++) {
            direction[k] *= -sign;
        }
        double side = x[entering] != 0 ? Math.signum(x[entering]) : sign;
        double end = problem.end(entering, side, sign);
        double limit = Math.abs(end - x[entering]);
        // Further on, a curvature that is too small for the factor to see could undo the gain.
        double safe = Math.abs(pull) / (UpdatableCholesky.DEPENDENT * problem.gram[entering][entering]);
        if (!(Math.min(
                        limit,
                        Arrays.stream(room(problem, x, sides, direction)).min().orElse(limit))
                < safe)) {
            return false;
        }
        double length = move(problem, x, sides, direction, limit);
        x[entering] = length == limit ? end : x[entering] + sign * length;
        sides[entering] = length < limit && factor.add(problem.gram, entering, problem.l2(entering)) ? side : 0;
        return length == limit || sides[entering] != 0;
    }

    /** Adds G·x to {@code sum}. */
    static double[] plusProduct(double[] sum, double[][] gram, double[] x) {
        for (int j = 0; j < x.length; j++) {
            if (x[j] != 0) {
                Kernels.scalar().addScaled(sum, x[j], gram[j], 0, x.length);
            }
        }
        return sum;
    }

    private static double objective(Problem problem, double[] x) {
        double[] product = plusProduct(new double[x.length], problem.gram, x);
        return IntStream.range(0, x.length)
                        .mapToDouble(j -> x[j] * (product[j] / 2 - problem.linear[j]))
                        .sum()
                + problem.lambda * problem.coordinates.penalty().value(0, x);
    }

    /** The places of the largest positive values, at most {@code count} of them, from the largest down. */
    private static int[] largest(double[] values, int count) {
        int[] order = new int[count];
        int found = 0;
        for (int j = 0; j < values.length; j++) {
            if (values[j] > (found < count ? 0 : values[order[count - 1]])) {
                int place = found < count ? found++ : count - 1;
                for (; place > 0 && values[order[place - 1]] < values[j]; place--) {
                    order[place] = order[place - 1];
                }
                order[place] = j;
            }
        }
        return Arrays.copyOf(order, found);
    }
}
