package dev.reprise.solve.interior;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Mehrotra's predictor-corrector method for a {@link Program}, as Portnoy and Koenker use it for quantiles (Statistical Science 12,
 * 1997), with a cone for each group. A bound is a wall that is steeper than the rest of the objective can be, so any point may start.
 */
final class InteriorPoint {
    private static final int MOST_STEPS = 200;
    private static final int IDLE_STEPS = 12;
    private static final double TO_BOUNDARY = 0.99;

    /** How far below its aim the gap may go, to tell a zero from a small coefficient. */
    private static final double DEEPEST = 1e-5;

    /** {@code bound} is below the optimum, and {@code duals} are the rows' that prove it. */
    record Solution(double[] point, double bound, double[] duals, boolean reached, int steps) {}

    private final Program program;
    private final NewtonSystem system;
    private final Watch watch;
    private final double[] x;
    private final double[] ridge;
    private final Corners rows;
    private final List<Terms> penalty = new ArrayList<>();
    private final List<Terms> all = new ArrayList<>();

    /** Starts near a point, on the central path where that has about the given gap. */
    InteriorPoint(Device device, Program program, double[] start, double gap, boolean orthonormal, Watch watch) {
        this.watch = watch;
        this.program = program;
        system = new NewtonSystem(device, program, orthonormal, watch::poll);
        x = start.clone();
        ridge = Vectors.of(x.length, program::ridge);
        int count = program.targets().length;
        double mu = gap / (2 * (count + x.length));
        double[] weights = Vectors.stretched(program.weights(), program.outputs());

        rows = new Corners(
                IntStream.range(0, count).toArray(),
                program.targets(),
                Vectors.of(count, i -> (program.quantile() - 1) * weights[i]),
                Vectors.of(count, i -> program.quantile() * weights[i]),
                program.data().times(x),
                mu);
        addPrices(mu);
        addWalls(mu, -1, j -> program.penalty().lower(0, j));
        addWalls(mu, 1, j -> program.penalty().upper(0, j));
        all.add(rows);
        all.addAll(penalty);
    }

    private void addPrices(double mu) {
        List<int[]> groups =
                program.penalty().groups(IntStream.range(0, x.length).filter(j -> program.price(j) > 0));
        int[] alone = groups.stream()
                .filter(group -> group.length == 1)
                .mapToInt(group -> group[0])
                .toArray();
        double[] prices = Vectors.of(alone.length, k -> program.price(alone[k]));
        penalty.add(
                new Corners(alone, new double[alone.length], Vectors.of(alone.length, k -> -prices[k]), prices, x, mu));
        groups.stream()
                .filter(group -> group.length > 1)
                .forEach(group -> penalty.add(new GroupCone(group, program.price(group[0]), x, mu)));
    }

    /** The loss's slope along a column is at most the column's size. */
    private void addWalls(double mu, double side, IntToDoubleFunction bound) {
        int[] places = IntStream.range(0, x.length)
                .filter(j -> Double.isFinite(bound.applyAsDouble(j)))
                .toArray();
        double[] corners = Vectors.of(places.length, k -> bound.applyAsDouble(places[k]));
        double[] slopes = Vectors.of(
                places.length,
                k -> -2
                        * side
                        * (system.size(places[k])
                                + program.price(places[k])
                                + ridge[places[k]] * Math.max(0, -side * corners[k])));
        double[] flat = new double[places.length];
        penalty.add(new Corners(places, corners, side < 0 ? flat : slopes, side < 0 ? slopes : flat, x, mu));
    }

    /** Goes on until the gap is below {@code aim}, for an objective of the size {@code scale}.  */
    Solution solve(double aim, double scale, long allowed) {
        Solution best =
                new Solution(x.clone(), Double.NEGATIVE_INFINITY, new double[program.targets().length], false, 0);
        double leastError = Double.POSITIVE_INFINITY;
        double leastGap = Double.POSITIVE_INFINITY;
        int steps = 0;
        for (int idle = 0; ; steps++) {
            double gap = gap(0, 0);
            idle = gap < 0.95 * leastGap && gap > DEEPEST * aim ? 0 : idle + 1;
            leastGap = Math.min(leastGap, gap);
            boolean last =
                    !(gap > 0) || idle > IDLE_STEPS || steps >= Math.min(allowed, MOST_STEPS) || watch.stop() != null;
            if (gap > 0 && (gap <= 100 * aim || last)) {
                double[] duals = new double[program.targets().length];
                rows.addDual(duals);
                double[] onUnknowns = ridgeDescent();
                penalty.forEach(terms -> terms.addDual(onUnknowns));
                double doubt = system.doubt(duals, onUnknowns);
                double[] point = x.clone();
                boolean settled = settle(point, aim, scale);
                if (gap + doubt < Math.max(aim, leastError)) {
                    leastError = gap + doubt;
                    best = new Solution(point, lagrangian() - doubt, duals, leastError <= aim, steps);
                }
                last |= best.reached && (settled || gap + doubt > aim || gap <= DEEPEST * aim);
            }

            if (last) {
                return new Solution(best.point, best.bound, best.duals, best.reached, steps);
            }
            step(gap);
            watch.countRound();
        }
    }

    private boolean settle(double[] point, double near, double scale) {
        boolean settled = true;
        for (Terms terms : penalty) {
            settled &= terms.settle(point, near, scale);
        }
        Arrays.setAll(point, j -> program.penalty().clamp(0, j, point[j]));
        return settled;
    }

    private double lagrangian() {
        return all.stream().mapToDouble(Terms::lagrangian).sum()
                - Kernels.fastest().dot(x, ridgeDescent(), 0, x.length) / 2;
    }

    private double[] ridgeDescent() {
        return Vectors.of(x.length, j -> -ridge[j] * x[j]);
    }

    private double gap(double primal, double dual) {
        double sum = 0;
        for (Terms terms : all) {
            sum += terms.gap(primal, dual);
        }
        return sum;
    }

    private void step(double gap) {
        double[][] ofPenalty = new double[x.length][x.length];
        IntStream.range(0, x.length).forEach(j -> ofPenalty[j][j] = ridge[j]);
        all.forEach(Terms::linearize);
        penalty.forEach(terms -> terms.addCurvature(ofPenalty));
        system.factor(rows.curvature, ofPenalty);
        Direction predicted = direction(0, 0, 1);
        double centring = Math.min(1, Math.pow(gap(predicted.primal, predicted.dual) / gap, 3));
        double mu = centring * gap / all.stream().mapToInt(Terms::degree).sum();
        // The second-order term of a step that could barely be begun is far too large.
        double reached = predicted.primal * predicted.dual;
        Direction taken = direction(mu, Math.min(1, 10 * reached), Math.max(TO_BOUNDARY, 1 - centring * 10 - 1e-3));
        all.forEach(terms -> terms.move(taken.primal, taken.dual));
        Kernels.scalar().addScaled(x, taken.primal, taken.unknowns, 0, x.length);
    }

    /** A step of the unknowns, and the shares of the whole step that can be taken. */
    private record Direction(double[] unknowns, double primal, double dual) {}

    private Direction direction(double mu, double correction, double toBoundary) {
        double[] onRows = new double[program.targets().length];
        double[] onUnknowns = ridgeDescent();
        rows.addAimedDual(onRows, mu, correction);
        penalty.forEach(terms -> terms.addAimedDual(onUnknowns, mu, correction));
        NewtonSystem.Step step = system.solve(onRows, onUnknowns);
        rows.follow(step.predictors());
        penalty.forEach(terms -> terms.follow(step.unknowns()));
        double primal = toBoundary;
        double dual = toBoundary;
        for (Terms terms : all) {
            primal = Math.max(primal, terms.primalStrain());
            dual = Math.max(dual, terms.dualStrain());
        }
        // A ridge or a cone ties the dual values to the unknowns, so they must move alike.
        double both = Arrays.stream(ridge).anyMatch(value -> value > 0)
                        || !program.penalty().separable()
                ? Math.max(primal, dual)
                : 0;
        return new Direction(step.unknowns(), toBoundary / Math.max(primal, both), toBoundary / Math.max(dual, both));
    }
}
