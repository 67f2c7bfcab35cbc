package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.engine.Certifier;
import dev.reprise.engine.Ending;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The default regression solver. Each response takes its penalties in windows. A window shares one working set of columns
 * and is solved on it; one pass over the whole matrix then certifies all the windows, and shows which columns come next.
 *
 */
final class WorkingSetPath {
    private static final int MOST_PATHS = 64;
    private static final int MOST_RETREATS = 12;

    /** How far below the tolerance the rounds go for the sake of free unknowns. */
    private static final double DEEPEST = 1e-5;

    /** The host keeps three vectors for each member, in about this many values in all. */
    private static final long HOST_VALUES = 25_000_000;

    private final Context context;
    private final RegressionProblems problems;
    private final WindowSolver windows;
    private final double tolerance;
    private final WindowModels models;
    private final Shape data;
    private final NewtonRefinement refinement;

    /** Iterates that have left their windows, and wait to be refined together. */
    private final List<Iterate> unfinished = new ArrayList<>();

    WorkingSetPath(
            Context context,
            RegressionProblems problems,
            RowLoss loss,
            TrainingSet training,
            NewtonRefinement refinement,
            double tolerance) {
        this.context = context;
        this.problems = problems;
        this.refinement = refinement;
        this.tolerance = tolerance;
        data = training.shape(loss.rows().speeds(context.device()));
        models = WindowModels.of(context.untraced(), problems, loss, training);
        windows = new WindowSolver(context.untraced(), problems, loss, training, models, tolerance);
    }

    /** Hands each iterate to {@code finish} as it ends. Those that are {@code solved} are passed over. */
    void solve(List<Linearization> starts, BitSet solved, Consumer<Iterate> finish) {
        Deque<List<Integer>> waiting = new ArrayDeque<>(IntStream.range(0, problems.count())
                .filter(k -> !solved.get(k))
                .boxed()
                .collect(Collectors.groupingBy(k -> problems.responseOf()[k], TreeMap::new, Collectors.toList()))
                .values());
        int room = (int) Math.max(4, Math.min(Batch.MAX_LANES, HOST_VALUES / 3 / problems.dimension()));
        int window = Math.min(
                Math.min(room, waiting.stream().mapToInt(List::size).max().orElseThrow()), models.window());
        int useful = data.speeds().usefulLanes();
        int together = Math.min(waiting.size(), Math.min(room / window, Math.min(MOST_PATHS, useful / 3)));
        List<ResponsePath> active = new ArrayList<>();
        try (Certifier certifier =
                new Certifier(context.device(), problems, Math.min(useful, window * together), true)) {
            while (!waiting.isEmpty() || !active.isEmpty()) {
                while (active.size() < together && !waiting.isEmpty()) {
                    List<Integer> own = waiting.remove();
                    active.add(new ResponsePath(problems, own, starts.get(problems.responseOf()[own.get(0)])));
                }
                active.forEach(path -> path.fill(window, tolerance));
                if (context.maxRounds() > 0 && context.watch().stop() == null) {
                    context.abandoning(() -> windows.solve(active));
                }
                List<PathPoint> members =
                        active.stream().flatMap(path -> path.window.stream()).toList();
                // A stop must not cost the steps that have been taken, unless checking them all would keep the user
                // waiting.
                Optional<List<Certifier.Verdict>> verdicts =
                        members.size() == active.size() || context.pathRoutes().checksEach(data, members.size())
                                ? Optional.of(judge(certifier, members))
                                : context.attempt(() -> judge(certifier, members));
                verdicts.ifPresent(found -> review(active, found.iterator(), finish));
                active.removeIf(ResponsePath::done);
                boolean stopped = context.watch().stop() != null;
                if (unfinished.size() >= window * together || active.isEmpty() || stopped) {
                    refinement.finish(unfinished);
                    unfinished.forEach(finish);
                    unfinished.clear();
                }
                if (stopped) {
                    waiting.forEach(own ->
                            active.add(new ResponsePath(problems, own, starts.get(problems.responseOf()[own.get(0)]))));
                    giveUp(active, finish);
                    return;
                }
            }
        }
    }

    /** Once the solve must end, the other penalties get the last points that were checked. */
    private void giveUp(List<ResponsePath> paths, Consumer<Iterate> finish) {
        List<Iterate> rest = paths.stream().flatMap(ResponsePath::unfinished).toList();
        Runs.certifyAlike(context, problems, data, rest);
        for (Iterate iterate : rest) {
            iterate.ending = requireNonNull(context.watch().stop());
            // A small gradient proves nothing of a free unknown.
            if (iterate.certificate <= tolerance && problems.hasFreeUnknown(iterate.problem)) {
                iterate.certificate = iterate.objective == 0
                        ? 0
                        : iterate.objective / problems.response(iterate.problem).nullObjective();
            }
            finish.accept(iterate);
        }
    }

    private List<Certifier.Verdict> judge(Certifier certifier, List<PathPoint> members) {
        return certifier.judge(
                members.stream().mapToInt(member -> member.iterate.problem).toArray(),
                members.stream().map(member -> member.proposal).toArray(double[][]::new));
    }

    private void review(List<ResponsePath> active, Iterator<Certifier.Verdict> verdicts, Consumer<Iterate> finish) {
        context.watch().countRound();
        for (ResponsePath path : active) {
            Set<PathPoint> ended = new HashSet<>();
            for (PathPoint member : path.window) {
                Iterate iterate = member.iterate;
                judge(path, member, verdicts.next());
                iterate.products += 2;
                context.trace(iterate, iterate.rounds, iterate.iterations, iterate.objective, List.of());
                Ending ending = ending(member);
                if (ending != null) {
                    iterate.ending = ending;
                    (ending == Ending.STALLED ? (Consumer<Iterate>) unfinished::add : finish).accept(iterate);
                    ended.add(member);
                }
            }
            path.review(ended::contains);
        }
    }

    private void judge(ResponsePath path, PathPoint member, Certifier.Verdict verdict) {
        Iterate iterate = member.iterate;
        double[] from = member.anchor.point();
        double[] to = member.proposal;
        member.retreating = !models.accepts(path, member, verdict);
        if (member.retreating) {
            boolean hopeless = context.watch().stop() != null
                    || ++iterate.idleChecks >= MOST_RETREATS
                    || iterate.rounds >= context.maxRounds();
            member.proposal = hopeless ? from : Vectors.of(from.length, j -> from[j] + (to[j] - from[j]) / 3);

            return;
        }

        iterate.point = to;
        iterate.accept(verdict);
        member.anchor = new Linearization(
                to,
                verdict.gradient(),
                verdict.objective()
                        - problems.lambdas()[iterate.problem]
                                * problems.coordinates().penalty().value(path.response.fold(), to));
    }

    /** A member that has stalled goes on to the refinement. */
    private @Nullable Ending ending(PathPoint member) {
        Iterate iterate = member.iterate;
        if (member.retreating) {
            return null;
        }
        if (problems.separates(iterate.problem, iterate.point, iterate.objective)) {
            return Ending.UNBOUNDED;
        }
        if (tolerance > 0 && iterate.certificate <= tolerance) {
            if (context.kind().has(ProblemKind.Trait.EVERY_DIGIT) || problems.lambdas()[iterate.problem] == 0) {
                return Ending.STALLED;
            }
            if (!problems.hasFreeUnknown(iterate.problem)) {
                return Ending.CONVERGED;
            }
            if (iterate.certificate <= iterate.aim) {
                double excess = context.attempt(() -> refinement.freeExcess(iterate, member.anchor.gradient()))
                        .orElse(Double.POSITIVE_INFINITY);
                if (iterate.certificate + excess <= tolerance) {
                    iterate.certificate += excess;
                    return Ending.CONVERGED;
                }
                iterate.aim = iterate.certificate * Math.min(0.1, tolerance / excess / 4);
            }
            if (iterate.aim < DEEPEST * tolerance || context.limit(iterate) != Ending.STALLED) {
                return Ending.STALLED;
            }
        }
        if (iterate.rounds >= context.maxRounds()) {
            return Ending.ROUND_LIMIT;
        }
        if (tolerance > 0
                && (iterate.idleChecks >= models.patience()
                        || member.needsRefinement && iterate.idleChecks > 0
                        || factorIsCheaper(iterate)
                        || hasNoLoss(iterate))) {
            return Ending.STALLED;
        }
        return context.watch().stop();
    }

    /** With next to no penalty, a gap at the residual would take far longer to show what the objective itself does. */
    private boolean hasNoLoss(Iterate iterate) {
        return (problems.lambdas()[iterate.problem] == 0 || iterate.rounds >= WindowSolver.ROUNDS_PER_VISIT)
                && refinement.isAtFloor(iterate);
    }

    /** Whether the rounds so far have cost more than a factor of the support would. */
    private boolean factorIsCheaper(Iterate iterate) {
        if (iterate.rounds < WindowSolver.ROUNDS_PER_VISIT) {
            return false;
        }
        long support = Arrays.stream(iterate.point).filter(value -> value != 0).count();
        return context.pathRoutes().refine(context.device(), data, support, iterate.rounds);
    }
}
