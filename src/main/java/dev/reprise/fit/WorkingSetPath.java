package dev.reprise.fit;

import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.problem.LassoProblems;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The default LASSO solver. A window of penalties shares one working set of columns and is solved on it; one pass over
 * the whole matrix then certifies the window and shows which columns the next working set needs.
 */
final class WorkingSetPath {
    private static final int WINDOW = 16;
    private static final int SMALLEST_SET = 64;
    private static final int IDLE_CHECKS = 3;

    private final Session session;
    private final LassoProblems problems;
    private final Subproblems subproblems;
    private final int[] usable;

    /** For each column, its largest |∇ⱼ|/(λ·fⱼ) in the last check. Above 1 it violates optimality. */
    private final double[] pressure;

    WorkingSetPath(Session session, LassoProblems problems, Subproblems subproblems, int[] usable) {
        this.session = session;
        this.problems = problems;
        this.subproblems = subproblems;
        this.usable = usable;
        pressure = new double[problems.dimension()];
    }

    /** Solves the given problems, largest penalty first, and hands each to {@code finish} as it ends. */
    void solve(List<Integer> descending, double[] start, double[] gradientAtZero, Consumer<Attempt> finish) {
        if (descending.isEmpty()) {
            return;
        }
        press(gradientAtZero, problems.largestLambda());
        Deque<Integer> queue = new ArrayDeque<>(descending);
        List<Attempt> window = new ArrayList<>();
        double[] warm = start;
        try (Certifier certifier = new Certifier(session.device(), problems, Math.min(WINDOW, queue.size()))) {
            while (!queue.isEmpty() || !window.isEmpty()) {
                while (window.size() < WINDOW && !queue.isEmpty()) {
                    window.add(new Attempt(queue.remove(), warm, Certificate.Kind.DUALITY_GAP));
                }
                if (session.watch.stop() == null) {
                    subproblems.solve(choose(window), window);
                }
                warm = window.get(window.size() - 1).point;
                window = check(certifier, window, finish);
            }
        }
    }

    /** Returns the attempts that must go on. */
    private List<Attempt> check(Certifier certifier, List<Attempt> window, Consumer<Attempt> finish) {
        List<Certifier.Verdict> verdicts = certifier.judge(Attempt.problems(window), Attempt.points(window), true);
        List<Attempt> open = new ArrayList<>();
        Arrays.fill(pressure, 0);
        for (int k = 0; k < window.size(); k++) {
            Attempt attempt = window.get(k);
            attempt.accept(verdicts.get(k));
            Ending ending = ending(attempt);
            if (ending == null || k == window.size() - 1) {
                press(verdicts.get(k).image(), problems.lambdas()[attempt.problem]);
            }
            if (ending == null) {
                open.add(attempt);
            } else {
                attempt.ending = ending;
                finish.accept(attempt);
            }
        }
        return open;
    }

    private @Nullable Ending ending(Attempt attempt) {
        if (session.tolerance > 0 && attempt.certificate <= session.tolerance) {
            return Ending.CONVERGED;
        }
        if (attempt.rounds >= session.solver.maxRounds) {
            return Ending.ROUND_LIMIT;
        }
        if (session.tolerance > 0 && attempt.idleChecks >= IDLE_CHECKS) {
            return Ending.STALLED;
        }
        return session.watch.stop();
    }

    private void press(double[] gradient, double lambda) {
        for (int j = 0; j < pressure.length; j++) {
            pressure[j] = Math.max(pressure[j], Math.abs(gradient[j]) / (lambda * problems.factors()[j]));
        }
    }

    /** The window's supports, and as many again of the columns under most pressure. */
    private int[] choose(List<Attempt> window) {
        double[] rank = Vectors.pick(pressure, usable);
        int support = 0;
        for (Attempt attempt : window) {
            for (int k = 0; k < usable.length; k++) {
                if (attempt.point[usable[k]] != 0 && rank[k] != Double.POSITIVE_INFINITY) {
                    rank[k] = Double.POSITIVE_INFINITY;
                    support++;
                }
            }
        }
        int size = Math.max(SMALLEST_SET, 2 * support);
        if (size >= usable.length) {
            return usable;
        }
        double[] sorted = rank.clone();
        Arrays.sort(sorted);
        double threshold = sorted[usable.length - size];
        IntStream above = IntStream.range(0, rank.length).filter(k -> rank[k] > threshold);
        IntStream tied = IntStream.range(0, rank.length).filter(k -> rank[k] == threshold);
        return IntStream.concat(above, tied)
                .limit(size)
                .map(k -> usable[k])
                .sorted()
                .toArray();
    }
}
