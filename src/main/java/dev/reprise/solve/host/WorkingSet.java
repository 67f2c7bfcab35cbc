package dev.reprise.solve.host;

import dev.reprise.glm.Response;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.Workspace;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** A window's columns on the host, with their Gram matrix and its factor. */
final class WorkingSet {
    private static final int SMALLEST_SET = 64;
    private static final double LEAST_RESERVE = 1.1;
    private static final double FAR_FROM_OPTIMAL = 2;

    final Response response;
    final int tariff;
    final GramActiveSet.Factor factor = new GramActiveSet.Factor();
    final GramCache gram;
    private final PathProblem path;

    private final int[] usable;

    WorkingSet(PathProblem path, Response response) {
        this.path = path;
        this.response = response;
        tariff = path.tariff(response);

        int fold = response.fold();
        usable = IntStream.range(0, path.problems.dimension())
                .filter(j -> path.units(fold)[j] != 0)
                .toArray();
        gram = new GramCache(path.centres(fold), path.units(fold), response);
    }

    void forgetGram() {
        gram.replace(new int[0], new double[0][]);
        factor.reset();
    }

    /** Each usable column's largest |∇ⱼ|/(λ·l1ⱼ) at some members' points. Above 1 it violates optimality. */
    private double[] pressures(List<Member> members) {
        double least = 1e-12 * Math.sqrt(response.nullObjective()) + Double.MIN_NORMAL;
        double[] pressures = new double[usable.length];
        for (Anchor anchor : members.stream().map(Member::anchor).distinct().toList()) {
            double[] sizes = path.penalty.pushes(response.fold(), anchor.gradient());
            for (int k = 0; k < usable.length; k++) {
                int j = usable[k];
                double own = sizes[j] / Math.max(least, anchor.lambda() * path.penalty.l1(tariff, j));
                pressures[k] = own > pressures[k] ? own : pressures[k];
            }
        }
        return pressures;
    }

    /**
     * The window's supports and what has no reason to be zero, and {@code growth} times as many of the columns under most
     * pressure. With no penalty at all, every column is taken only if {@code allFit}. The reserve shrinks, if that keeps the set within the {@code room} for a Gram matrix.
     */
    int[] choose(Workspace.Window window, double growth, boolean allFit, int room) {
        int fold = response.fold();
        double[] rank = pressures(window.choosers());
        double lambda = path.problems
                .lambdas()[window.members().get(window.members().size() - 1).problem()];
        for (int k = 0; k < usable.length; k++) {
            int j = usable[k];
            boolean smooth = lambda * path.penalty.l1(tariff, j) == 0
                    && (lambda > 0
                            || allFit
                            || j
                                    >= path.problems.dimension()
                                            - path.problems.loss().intercepts())
                    && path.penalty.lower(fold, j) < 0
                    && path.penalty.upper(fold, j) > 0;
            rank[k] = smooth ? Double.POSITIVE_INFINITY : rank[k];
        }
        for (double[] point : window.members().stream()
                .map(member -> member.anchor().point())
                .distinct()
                .map(path.penalty::magnitudes)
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
        size = room >= LEAST_RESERVE * support + SMALLEST_SET ? Math.min(size, room) : size;
        if (size >= usable.length) {
            return usable;
        }
        double threshold = Vectors.largest(rank, size);
        IntStream above = IntStream.range(0, rank.length).filter(k -> rank[k] > threshold);
        IntStream tied = IntStream.range(0, rank.length).filter(k -> rank[k] == threshold);
        // A part of a group may be too weak to enter where the whole would.
        BitSet groups = new BitSet();
        IntStream.concat(above, tied).limit(size).forEach(k -> groups.set(path.penalty.group(usable[k])));
        return Arrays.stream(usable)
                .filter(j -> groups.get(path.penalty.group(j)))
                .toArray();
    }
}
