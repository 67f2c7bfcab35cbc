package dev.reprise.fit;

import dev.reprise.device.Batch;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.problem.DeviceRows;
import dev.reprise.problem.LogisticLoss;
import dev.reprise.problem.RegressionProblems;
import dev.reprise.problem.Rows;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The default regression solver. Each response takes its penalties in windows. A window shares one working set of columns
 * and is solved on it; one pass over the whole matrix then certifies all the windows, and shows which columns come next.
 * For the logistic loss the working set holds a quadratic model, and each visit is a Newton step.
 */
final class WorkingSetPath {
    private static final int WINDOW = 16;
    private static final int NEWTON_WINDOW = 8;
    private static final int MOST_COURSES = 16;
    private static final int IDLE_CHECKS = 4;

    /** How far below the tolerance the rounds go for the sake of free unknowns. */
    private static final double DEEPEST = 1e-5;

    /** The host keeps three vectors for each trial, in about this many values in all. */
    private static final long HOST_VALUES = 25_000_000;

    /** A wider pass gains nothing on a CPU. */
    private static final int CPU_LANES = 48;

    private final Session session;
    private final RegressionProblems problems;
    private final Subproblems subproblems;
    private final double tolerance;
    private final boolean newton;
    private final boolean local;
    private final NewtonRefinement refinement;
    private final long entries;
    /** Attempts that have left their windows, and wait to be refined together. */
    private final List<Attempt> unfinished = new ArrayList<>();

    WorkingSetPath(
            Session session,
            RegressionProblems problems,
            Rows rows,
            Training training,
            NewtonRefinement refinement,
            double tolerance) {
        this.refinement = refinement;
        entries = (long) Arrays.stream(training.columns.get(0).counts()).sum();
        this.session = session;
        this.problems = problems;
        this.tolerance = tolerance;
        newton = problems.loss() instanceof LogisticLoss;
        local = rows instanceof DeviceRows && session.device() instanceof CpuDevice;
        subproblems = new Subproblems(session, problems, rows, training, tolerance);
    }

    /** Hands each attempt to {@code finish} as it ends. */
    void solve(List<Anchor> starts, Consumer<Attempt> finish) {
        Deque<List<Integer>> waiting = new ArrayDeque<>(IntStream.range(0, problems.count())
                .boxed()
                .collect(Collectors.groupingBy(k -> problems.responseOf()[k], TreeMap::new, Collectors.toList()))
                .values());
        int room = (int) Math.max(4, Math.min(Batch.MAX_LANES, HOST_VALUES / 3 / problems.dimension()));
        // A Gram matrix of every column misses none, so a window may be as long as the path.
        int window = Math.min(
                Math.min(room, waiting.element().size()),
                newton ? NEWTON_WINDOW : subproblems.coversEveryColumn() ? 8 * WINDOW : WINDOW);
        int together = Math.min(waiting.size(), Math.min(room / window, local ? MOST_COURSES : 4 * MOST_COURSES));
        List<Course> active = new ArrayList<>();
        boolean traced = session.tracing;
        session.tracing = false;
        try (Certifier certifier = new Certifier(
                session.device(), problems, local ? Math.min(CPU_LANES, window * together) : window * together, true)) {
            while (!waiting.isEmpty() || !active.isEmpty()) {
                while (active.size() < together && !waiting.isEmpty()) {
                    List<Integer> own = waiting.remove();
                    active.add(new Course(problems, own, starts.get(problems.responseOf()[own.get(0)])));
                }
                active.forEach(course -> course.fill(window, tolerance));
                if (session.watch.stop() == null && session.maxRounds() > 0) {
                    subproblems.solve(active);
                }
                check(certifier, active, traced, finish);
                active.removeIf(Course::done);
                if (unfinished.size() >= window * together || active.isEmpty()) {
                    refinement.finish(unfinished);
                    unfinished.forEach(finish);
                    unfinished.clear();
                }
            }
        }
        session.tracing = traced;
    }

    private void check(Certifier certifier, List<Course> active, boolean traced, Consumer<Attempt> finish) {
        List<Trial> trials =
                active.stream().flatMap(course -> course.window.stream()).toList();
        Iterator<Certifier.Verdict> verdicts = certifier
                .judge(
                        trials.stream().mapToInt(trial -> trial.attempt.problem).toArray(),
                        trials.stream().map(trial -> trial.proposal).toArray(double[][]::new))
                .iterator();
        session.watch.countRound();
        for (Course course : active) {
            Set<Trial> ended = new HashSet<>();
            for (Trial trial : course.window) {
                Attempt attempt = trial.attempt;
                judge(course, trial, verdicts.next());
                attempt.products += 2;
                if (traced) {
                    session.trace(attempt, attempt.rounds, attempt.iterations, attempt.objective, List.of());
                }
                Ending ending = ending(trial);
                if (ending != null) {
                    attempt.ending = ending;
                    (ending == Ending.STALLED ? (Consumer<Attempt>) unfinished::add : finish).accept(attempt);
                    ended.add(trial);
                }
            }
            course.review(ended::contains);
        }
    }

    private void judge(Course course, Trial trial, Certifier.Verdict verdict) {
        Attempt attempt = trial.attempt;
        double[] from = trial.anchor.point();
        double[] to = trial.proposal;
        trial.retreating = newton
                && to != from
                && !(verdict.objective() <= attempt.objective * (1 + 1e-13) || verdict.certificate() <= tolerance);
        if (trial.retreating) {
            boolean hopeless = session.watch.stop() != null
                    || ++attempt.idleChecks >= 10 * IDLE_CHECKS
                    || attempt.rounds >= session.maxRounds();
            trial.proposal = hopeless ? from : Vectors.of(from.length, j -> from[j] + (to[j] - from[j]) / 3);
            course.staleness += NEWTON_WINDOW;
            return;
        }
        if (newton && to != from) {
            attempt.lastStep = Vectors.of(to.length, j -> to[j] - from[j]);
            trial.stiffness = Curvature.stiffness(course.gram, trial.anchor, to, verdict.gradient());
            int slow = verdict.certificate() > attempt.certificate * 0.6 ? 1 : 0;
            course.staleness += slow;
            trial.slowSteps += slow;
        }
        attempt.point = to;
        attempt.accept(verdict);
        trial.anchor = new Anchor(
                to,
                verdict.gradient(),
                verdict.objective()
                        - problems.lambdas()[attempt.problem]
                                * problems.coordinates().penalty(course.response.fold(), to));
    }

    /** A trial that has stalled goes on to the refinement. */
    private @Nullable Ending ending(Trial trial) {
        Attempt attempt = trial.attempt;
        if (trial.retreating) {
            return null;
        }
        if (problems.separates(attempt.problem, attempt.point, attempt.objective)) {
            return Ending.UNBOUNDED;
        }
        if (tolerance > 0 && attempt.certificate <= tolerance) {
            if (session.family == Family.LSTSQ || problems.lambdas()[attempt.problem] == 0) {
                return Ending.STALLED;
            }
            if (!problems.hasFreeUnknown(attempt.problem)) {
                return Ending.CONVERGED;
            }
            if (attempt.certificate <= attempt.aim) {
                double excess = refinement.freeExcess(attempt, trial.anchor.gradient());
                if (attempt.certificate + excess <= tolerance) {
                    attempt.certificate += excess;
                    return Ending.CONVERGED;
                }
                attempt.aim = attempt.certificate * Math.min(0.1, tolerance / excess / 4);
            }
            if (attempt.aim < DEEPEST * tolerance || session.limit(attempt) != Ending.STALLED) {
                return Ending.STALLED;
            }
        }
        if (attempt.rounds >= session.maxRounds()) {
            return Ending.ROUND_LIMIT;
        }
        if (tolerance > 0
                && (attempt.idleChecks >= (newton ? 3 * IDLE_CHECKS : IDLE_CHECKS)
                        || trial.needsRefinement
                        || factorIsCheaper(attempt)
                        || hasNoLoss(attempt))) {
            return Ending.STALLED;
        }
        return session.watch.stop();
    }

    /** With next to no penalty, a gap at the residual would take far longer to show what the objective itself does. */
    private boolean hasNoLoss(Attempt attempt) {
        return (problems.lambdas()[attempt.problem] == 0 || attempt.rounds >= Subproblems.ROUNDS_PER_VISIT)
                && refinement.isAtFloor(attempt);
    }

    /** Whether the rounds so far have cost more than a few factors of the support would. */
    private boolean factorIsCheaper(Attempt attempt) {
        if (attempt.rounds < Subproblems.ROUNDS_PER_VISIT) {
            return false;
        }
        long support = Arrays.stream(attempt.point).filter(value -> value != 0).count();
        return refinement.canFactor(support) && attempt.rounds * (entries + 50.0 * support) > Math.pow(support, 3) / 10;
    }
}
