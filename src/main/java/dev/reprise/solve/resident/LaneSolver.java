package dev.reprise.solve.resident;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Batch;
import dev.reprise.device.Steps;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Goal;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.ResidentEngine;
import dev.reprise.engine.Task;
import dev.reprise.matrix.Vectors;
import dev.reprise.method.Fista;
import dev.reprise.method.Method;
import dev.reprise.method.Strides;
import dev.reprise.restart.Scheme;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Methods;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Schemes;
import dev.reprise.solve.driver.Member;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The inner solver on a device: the solve's method under its restart scheme, with every copy of every seat in one batch. FISTA
 * works on each set's quadratic model, in strides. Any other method, and a scheme that needs true objectives, gets the problem itself.
 */
final class LaneSolver implements AutoCloseable {
    /** The copies that a model gets, unless the user says. Its targets span few digits, and every copy's numbers go to the host. */
    private static final int MODEL_COPIES = 6;

    /** The power method's estimate is low by about this much. */
    private static final double STEP_MARGIN = 1.1;

    /** A model's optimum is about this many times as far off as it would be on orthogonal columns. */
    private static final double TYPICAL_DISTANCE = 10;

    private static final int MOST_STRIDES = 12;
    private static final int UNMODELLED_ROUNDS = 2000;

    private final PathProblem path;
    private final SetModels models;
    private final ProblemSet problemSet;
    private final Scheme roomiest;
    private final boolean modelled;
    private final double[] margins;
    private final double[] changes;
    private final @Nullable ResidentEngine engine;

    /** {@code whole} is null for work on models. */
    LaneSolver(Seats seats, LaneSets sets, @Nullable ProblemSet whole) {
        path = seats.path;
        modelled = whole == null;
        models = new SetModels(seats, sets);
        margins = Vectors.of(seats.count(), seat -> STEP_MARGIN);
        changes = new double[seats.count()];

        problemSet = whole == null
                ? new ProblemSet(models, 1, 0, seat -> TYPICAL_DISTANCE * Math.sqrt(2 * models.levels()[seat]), 0)
                : ProblemSet.smooth(seats, whole.lipschitz(), seat -> models.levels()[seat], whole.values());
        roomiest = roomiest(path, whole);
        Function<Steps, Method> method = modelled
                ? steps -> Fista.striding(steps, models, 1, roomiest.followsTest())
                : Methods.recorder(path.context, problemSet, path.scale(largest(path)));
        engine = ResidentEngine.open(seats.device, method, sets.points, Math.max(1, sets.plan.banks()), roomiest)
                .orElse(null);
    }

    private static int largest(PathProblem path) {
        return Vectors.descending(IntStream.range(0, path.problems.count()), path::scale)[0];
    }

    /** A scheme that is as large as any seat's will be. */
    static Scheme roomiest(PathProblem path, @Nullable ProblemSet whole) {
        int problem = largest(path);
        int room = whole != null
                ? Batch.MAX_LANES
                : requireNonNullElse(path.context.tuning().copies(), MODEL_COPIES);
        ProblemSet problems = requireNonNullElse(whole, ProblemSet.smooth(path.problems, 1, path::scale, 0));
        return new Schemes(path.context, problems, problem, path.scale(problem), room, 1).inOneBatch();
    }

    boolean fits() {
        return engine != null;
    }

    /** What the last visit changed a seat's model by. */
    double change(int seat) {
        return changes[seat];
    }

    /** A scheme with one copy has no orders to give between strides, so they all go in one round. */
    List<Outcome> solve(List<Member> members, int strides) {
        boolean alone = modelled && roomiest.maxCopies() == 1 && roomiest.checkpoints() == 0;
        List<Task> tasks = members.stream()
                .map(member -> task(member, alone ? 1 : strides))
                .toList();
        List<Outcome> outcomes =
                requireNonNull(engine).run(tasks, alone ? strides : modelled ? 1 : 0, path.context.watch());
        for (int k = 0; k < outcomes.size(); k++) {
            int seat = members.get(k).seat();
            changes[seat] = outcomes.get(k).objective() - models.levels()[seat];
            // Steps that are too long leave the first point the best.
            margins[seat] = changes[seat] >= 0 && outcomes.get(k).ending() != Ending.CONVERGED
                    ? 2 * margins[seat]
                    : members.get(k).isNew() ? STEP_MARGIN : margins[seat];
        }
        return outcomes;
    }

    /** The set may still lack columns, so a visit only takes a model some digits further. */
    private Task task(Member member, long rounds) {
        int seat = member.seat();
        Iterate iterate = member.iterate();

        models.levels()[seat] =
                modelled ? Math.min(1, iterate.certificate()) * path.scale(member.problem()) : iterate.objective();
        models.stiffness()[seat] = member.stiffness(false);
        models.steepness()[seat] = margins[seat]
                * member.stiffness(false)
                * Math.max(1e-100, models.sets().largest.get(seat));
        Goal goal = modelled
                ? new Goal(Math.max(member.idleChecks() > 0 ? 0 : member.aim() / 4, member.aimOfNewtonStep()), rounds)
                : new Goal(
                        member.aim() * Runs.MARGIN,
                        Math.min(
                                Math.max(UNMODELLED_ROUNDS, iterate.rounds()),
                                path.context.maxRounds() - iterate.rounds()));
        int steps = modelled ? Strides.STEPS : 1;
        Schemes schemes =
                new Schemes(path.context, problemSet, seat, models.levels()[seat], roomiest.maxCopies(), steps);
        return new Task(seat, ResidentEngine.IN_STORE, schemes.inOneBatch(), goal);
    }

    /** A visit gets more strides while many members end short of their aims, and fewer once few do. */
    static int nextStrides(int strides, List<Outcome> outcomes) {
        long unfinished = outcomes.stream()
                .filter(outcome -> outcome.ending() != Ending.CONVERGED)
                .count();
        return 2 * unfinished > outcomes.size()
                ? Math.min(MOST_STRIDES, strides + (strides + 1) / 2)
                : 8 * unfinished <= outcomes.size() ? Math.max(1, strides * 3 / 4) : strides;
    }

    @Override
    public void close() {
        Stream.ofNullable(engine).forEach(ResidentEngine::close);
    }
}
