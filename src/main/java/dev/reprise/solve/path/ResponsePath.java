package dev.reprise.solve.path;

import dev.reprise.glm.Coordinates;
import dev.reprise.glm.Curvature;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One response's way down its penalties: a window of them at a time, on a working set of columns. */
final class ResponsePath {
    private static final int SMALLEST_SET = 64;
    private static final double FAR_FROM_OPTIMAL = 2;
    final Response response;
    final List<PathPoint> window = new ArrayList<>();
    final GramActiveSet activeSet = new GramActiveSet();
    final GramCache gram;

    /** A varying curvature as it was last measured, and how much has happened since. */
    @Nullable
    Curvature curvature;

    int staleness;
    private final RegressionProblems problems;
    private final Coordinates coordinates;
    private final Deque<Integer> queue;
    private final int[] usable;

    /** For each column, its largest |∇ⱼ|/(λ·l1ⱼ) in the last check. Above 1 it violates optimality. */
    private final double[] pressure;

    private final BitSet urgent = new BitSet();
    private Linearization warm;

    ResponsePath(RegressionProblems problems, List<Integer> own, Linearization start) {
        this.problems = problems;
        coordinates = problems.coordinates();
        response = problems.response(own.get(0));
        queue = own.stream()
                .sorted(Comparator.comparingDouble(k -> -problems.lambdas()[k]))
                .collect(Collectors.toCollection(ArrayDeque::new));
        int fold = response.fold();
        usable = IntStream.range(0, problems.dimension())
                .filter(j -> coordinates.units()[fold][j] != 0)
                .toArray();
        gram = new GramCache(coordinates.centres()[fold], coordinates.units()[fold], response);
        pressure = new double[problems.dimension()];
        warm = start;
        press(start.gradient(), 1);
    }

    void forgetGram() {
        gram.replace(new int[0], new double[0][]);
        activeSet.reset();
    }

    boolean done() {
        return queue.isEmpty() && window.isEmpty();
    }

    /** The problems that have not ended, each at its last point that was checked. */
    Stream<Iterate> unfinished() {
        window.forEach(member -> member.iterate.point = member.anchor.point());
        return Stream.concat(
                window.stream().map(member -> member.iterate),
                queue.stream().map(problem -> new Iterate(problem, warm.point(), Evidence.DUALITY_GAP)));
    }

    void fill(int size, double tolerance) {
        double penalty = window.size() < size && !queue.isEmpty()
                ? coordinates.penalty().value(response.fold(), warm.point())
                : 0;
        while (window.size() < size && !queue.isEmpty()) {
            int problem = queue.remove();
            window.add(new PathPoint(problem, warm, warm.loss() + problems.lambdas()[problem] * penalty, tolerance));
            staleness++;
        }
    }

    /** Learns from a check, and then lets go of the members that have ended. */
    void review(Predicate<PathPoint> ended) {
        Arrays.fill(pressure, 0);
        urgent.clear();
        PathPoint last = window.get(window.size() - 1);
        warm = last.anchor;
        window.removeIf(ended);
        for (PathPoint member : window.contains(last)
                ? window
                : Stream.concat(window.stream(), Stream.of(last)).toList()) {
            press(member.anchor.gradient(), problems.lambdas()[member.iterate.problem]);
        }
    }

    /** A member's worst violator is always taken, or those of a smaller penalty could crowd it out for good. */
    private void press(double[] gradient, double lambda) {
        Penalty penalty = coordinates.penalty();
        double least = 1e-12 * Math.sqrt(response.nullObjective()) + Double.MIN_NORMAL;
        double[] sizes = penalty.magnitudes(gradient);
        int worst = -1;
        double highest = 1;
        for (int j : usable) {
            double own = penalty.push(response.fold(), j, sizes[j])
                    / Math.max(least, lambda * penalty.l1(response.fold(), j));
            pressure[j] = own > pressure[j] ? own : pressure[j];
            if (own > highest) {
                highest = own;
                worst = j;
            }
        }
        if (worst >= 0) {
            urgent.set(worst);
        }
    }

    int[] usable() {
        return usable;
    }

    /**
     * The window's supports and what has no reason to be zero, and {@code growth} times as many of the columns under most
     * pressure. With no penalty at all, every column is taken only if {@code allFit}.
     */
    int[] choose(double growth, boolean allFit) {
        int fold = response.fold();
        double[] rank = Vectors.pick(pressure, usable);
        double lambda = problems.lambdas()[window.get(window.size() - 1).iterate.problem];
        for (int k = 0; k < usable.length; k++) {
            int j = usable[k];
            boolean smooth = lambda * coordinates.penalty().l1(fold, j) == 0
                    && (lambda > 0
                            || allFit
                            || j >= problems.dimension() - problems.loss().intercepts())
                    && coordinates.penalty().lower(fold, j) < 0
                    && coordinates.penalty().upper(fold, j) > 0;
            rank[k] = smooth || urgent.get(j) ? Double.POSITIVE_INFINITY : rank[k];
        }
        for (double[] point : window.stream()
                .flatMap(member -> Stream.of(member.anchor.point(), member.proposal))
                .distinct()
                .map(coordinates.penalty()::magnitudes)
                .toList()) {
            for (int k = 0; k < usable.length; k++) {
                rank[k] = point[usable[k]] != 0 ? Double.POSITIVE_INFINITY : rank[k];
            }
        }
        long support = Arrays.stream(rank).filter(Double::isInfinite).count();
        long pressed =
                Arrays.stream(rank).filter(value -> value > FAR_FROM_OPTIMAL).count();
        // A penalty that is far below the last one needs more than a small reserve.
        int size = (int) Math.max(
                SMALLEST_SET, Math.max((1 + growth) * support, growth < 1 ? Math.min(pressed, 4 * support) : 0));
        if (size >= usable.length) {
            return usable;
        }
        double threshold = Vectors.largest(rank, size);
        IntStream above = IntStream.range(0, rank.length).filter(k -> rank[k] > threshold);
        IntStream tied = IntStream.range(0, rank.length).filter(k -> rank[k] == threshold);
        // A part of a group may be too weak to enter where the whole would.
        Penalty penalty = coordinates.penalty();
        BitSet groups = new BitSet();
        IntStream.concat(above, tied).limit(size).forEach(k -> groups.set(penalty.group(usable[k])));
        return Arrays.stream(usable).filter(j -> groups.get(penalty.group(j))).toArray();
    }
}
