package dev.reprise.judge;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/**
 * Lowers an objective from a given point, slowly and plainly: Newton steps on an active set, each from a new QR factor,
 * and each kept only if the objective itself agrees.
 */
final class Descent {
    /** With more unknowns in play than this, neighbouring ones are taken a block at a time. */
    private static final int MOST_AT_ONCE = 160;

    private static final int BLOCK = 48;
    private static final int TRIED_VIOLATORS = 6;

    DD[] point;
    double value;
    /** Whether it went on until no step on all the unknowns was worth taking. */
    boolean finished;
    /** How near the columns in play came to being dependent. */
    double nearest = 1;

    private final Objective objective;
    private final double negligible;

    /** It stops at gains below {@code negligible}. */
    Descent(Objective objective, DD[] start, double negligible) {
        this.objective = objective;
        this.negligible = negligible;
        point = start;
        value = objective.value(point);
        int[] all = IntStream.concat(IntStream.of(objective.columns), IntStream.range(0, objective.columns))
                .toArray();
        int[] members = Arrays.stream(all).filter(this::inside).toArray();
        if (members.length <= MOST_AT_ONCE) {
            finished = descend(all, 400);
            return;
        }
        for (int first = 1; first < all.length; first += BLOCK) {
            descend(
                    IntStream.concat(
                                    IntStream.of(objective.columns),
                                    Arrays.stream(all, first, Math.min(all.length, first + BLOCK + 1)))
                            .toArray(),
                    1);
        }
    }

    /** Whether the penalty is smooth at an unknown, and no bound holds it. */
    boolean inside(int j) {
        double x = point[j].doubleValue();
        return x > objective.lower[j] && x < objective.upper[j] && (x != 0 || objective.l1[j] == 0);
    }

    private boolean descend(int[] unknowns, int sweeps) {
        for (int sweep = 0; sweep < sweeps; sweep++) {
            int[] members = Arrays.stream(unknowns).filter(this::inside).toArray();
            if (step(members) || sweeps > 1 && step(members)) {
                continue;
            }
            DD[] gradient = objective.gradient(point, objective.predictors(point), unknowns);
            if (Arrays.stream(unknowns)
                    .filter(j -> !inside(j) && violation(j, gradient[j]) > 0)
                    .boxed()
                    .sorted(Comparator.comparingDouble(j -> -violation(j, gradient[j]) / objective.sizes[j]))
                    .limit(TRIED_VIOLATORS)
                    .noneMatch(j -> step(IntStream.concat(Arrays.stream(members), IntStream.of(j))
                            .toArray()))) {
                return true;
            }
        }
        return false;
    }

    /** How steeply the objective falls as a resting unknown leaves its place. */
    private double violation(int j, DD gradient) {
        double x = point[j].doubleValue();
        double up = x < objective.upper[j]
                ? -gradient.add(x < 0 ? -objective.l1[j] : objective.l1[j]).doubleValue()
                : 0;
        double down = x > objective.lower[j]
                ? gradient.add(x > 0 ? objective.l1[j] : -objective.l1[j]).doubleValue()
                : 0;
        return Math.max(up, down);
    }

    /** Returns whether it gained anything of note, or put an unknown to rest. */
    private boolean step(int[] unknowns) {
        DD[] predictors = objective.predictors(point);
        DD[] gradient = objective.gradient(point, predictors, unknowns);
        double[] sides = new double[point.length];
        Basis basis = new Basis(objective, predictors, unknowns.length);
        for (int j : unknowns) {
            sides[j] = Math.signum(point[j].isZero() ? -gradient[j].hi() : point[j].hi());
            double[] weights = basis.add(j);
            if (weights != null && trade(basis, j, weights, sides)) {
                return true;
            }
        }
        nearest = Math.min(nearest, basis.nearest);
        double[] newton = basis.backward(basis.forward(basis.members.stream()
                .mapToDouble(j -> -gradient[j].add(sides[j] * objective.l1[j]).doubleValue())
                .toArray()));
        double[] direction = new double[point.length];
        IntStream.range(0, newton.length).forEach(k -> direction[basis.members.get(k)] = newton[k]);
        return move(direction, sides, 1);
    }

    /** Trades a dependent column against the members, if that lowers the penalty. */
    private boolean trade(Basis basis, int dependent, double[] weights, double[] sides) {
        double[] direction = new double[point.length];
        direction[dependent] = -1;
        IntStream.range(0, weights.length).forEach(k -> direction[basis.members.get(k)] = weights[k]);
        double[] terms = Objective.vector(point.length, j -> direction[j] * sides[j] * objective.l1[j]);
        double slope = Arrays.stream(terms).sum();
        double dearest = IntStream.range(0, point.length)
                .mapToDouble(j -> direction[j] == 0 ? 0 : objective.l1[j] / objective.sizes[j])
                .max()
                .orElse(0);
        double length = IntStream.range(0, point.length)
                .mapToDouble(j -> Math.abs(direction[j]) * objective.sizes[j])
                .sum();
        return Math.abs(slope) > 1e-12 * dearest * length
                && move(
                        Objective.vector(point.length, j -> -Math.signum(slope) * direction[j]),
                        sides,
                        Double.POSITIVE_INFINITY);
    }

    private boolean move(double[] direction, double[] sides, double limit) {
        double[] ends = Objective.vector(point.length, j -> {
            double bound = direction[j] < 0 ? objective.lower[j] : objective.upper[j];
            return objective.l1[j] == 0 || sides[j] * direction[j] >= 0 || bound * sides[j] > 0 ? bound : 0;
        });
        double[] room = Objective.vector(
                point.length,
                j -> direction[j] == 0
                        ? Double.POSITIVE_INFINITY
                        : Math.abs((ends[j] - point[j].doubleValue()) / direction[j]));
        double longest = Math.min(limit, Arrays.stream(room).min().orElseThrow());
        for (double length = longest; length > 1e-18 * longest; length /= 4) {
            DD[] next = new DD[point.length];
            for (int j = 0; j < next.length; j++) {
                next[j] = room[j] <= length ? DD.of(ends[j]) : point[j].add(DD.ofProduct(length, direction[j]));
            }
            double found = objective.value(next);
            if (found <= value * (1 + 1e-14)) {
                boolean rested = length == longest
                        && length < limit
                        && IntStream.range(0, point.length).allMatch(j -> direction[j] == 0 || inside(j));
                boolean gained = found < value - negligible - 1e-14 * value;
                point = next;
                value = found;
                return rested || gained;
            }
        }
        return false;
    }
}
