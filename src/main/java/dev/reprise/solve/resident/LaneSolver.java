package dev.reprise.solve.resident;

import static java.util.Objects.requireNonNull;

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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The inner solver on a device: the solve's method under its restart scheme, with every copy of every seat in one batch. FISTA
 * works on each set's quadratic model, in strides. Any other method, and a scheme that needs true objectives, gets the problem itself.
 */
final class LaneSolver implements AutoCloseable {

    /** The power method's estimate is low by about this much. */
    private static final double STEP_MARGIN = 1.1;

    /** A model's optimum is about this many times as far off as it would be on orthogonal columns. */
    private static final double TYPICAL_DISTANCE = 10;

    private static final int MOST_STRIDES = 12;
    private static final int THOROUGH_ROUNDS = 8;
    private static final int UNMODELLED_ROUNDS = 2000;

    private final PathProblem path;
    private final SetModels models;
    private final ProblemSet problemSet;
    private final Scheme roomiest;
    private final boolean modelled;
    private final boolean thorough;
    private final double[] margins;
    private final double[] changes;
    private final double[] bounds;
    private final LaneJob job;
    private final @Nullable ResidentEngine engine;

    LaneSolver(Seats seats, LaneSets sets, LaneJob job) {
        this.job = job;
        ProblemSet whole = job.whole();
        bounds = new double[seats.count()];
        path = seats.path;
        modelled = whole == null;
        thorough = sets.plan.roomy();
        models = new SetModels(seats, sets);
        margins = Vectors.of(seats.count(), seat -> STEP_MARGIN);
        changes = new double[seats.count()];

        problemSet = whole == null
                ? new ProblemSet(models, 1, 0, seat -> TYPICAL_DISTANCE * Math.sqrt(2 * models.levels()[seat]), 0)
                : seats.like(whole, seat -> models.levels()[seat]);
        roomiest = job.roomiest();
        Function<Steps, Method> method = modelled
                ? steps -> Fista.striding(steps, models, 1, roomiest.followsTest())
                : Methods.recorder(path.context, problemSet, path.scale(job.largest()));
        engine = ResidentEngine.open(seats.device, method, sets.points, Math.max(1, sets.plan.banks()), roomiest)
                .orElse(null);
    }

    boolean fits() {
        return engine != null;
    }

    /** What the last visit changed a seat's model by. */
    double change(int seat) {
        return changes[seat];
    }

    /** The best lower bound on a member's optimum that its steps have proved. */
    double bound(Member member) {
        return member.iterate().rounds() == 0 ? 0 : bounds[member.seat()];
    }

    /** A scheme with one copy has no orders to give between strides, so they all go in one round. */
    List<Outcome> solve(List<Member> members, int strides) {
        boolean alone = modelled && roomiest.maxCopies() == 1 && roomiest.checkpoints() == 0;
        List<Task> tasks = members.stream()
                .map(member -> task(member, (alone ? 1 : strides) * (thorough ? THOROUGH_ROUNDS : 1)))
                .toList();
        List<Outcome> outcomes =
                requireNonNull(engine).run(tasks, alone ? strides : modelled ? 1 : 0, path.context.watch());
        for (int k = 0; k < outcomes.size(); k++) {
            int seat = members.get(k).seat();
            bounds[seat] = Math.max(bound(members.get(k)), outcomes.get(k).bound());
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
        long left = Math.min(path.context.maxRounds(), job.mostRounds()) - iterate.rounds();
        long unmodelled = Math.min(Math.max(UNMODELLED_ROUNDS, iterate.rounds()), left);
        Goal goal = modelled
                ? new Goal(
                        Math.max(
                                member.idleChecks() > 0 ? 0 : member.aim() / 4,
                                thorough ? 0 : member.aimOfNewtonStep()),
                        Math.min(rounds, left))
                : job.provesBounds()
                        ? new Goal(member.aim() * Runs.MARGIN, unmodelled, bound(member), path.scale(member.problem()))
                        : new Goal(member.aim() * Runs.MARGIN, unmodelled);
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
