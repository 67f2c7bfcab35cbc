package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.Runs;
import dev.reprise.solve.Shape;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Schedules some responses' paths in lanes. It sees a few numbers for each lane in each round, and the answers' non-zeros. */
final class ResidentWave implements AutoCloseable {
    private static final int FIRST_SET = 128;

    /** So many neighbouring penalties share a Hessian where the curvature varies. */
    static final int NEWTON_WIDTH = 8;

    private static final int MOST_LAUNCHES = 12;

    /** A lane is left to the host after so many steps, or so many rounds in a row that did not halve its certificate. */
    private static final int MOST_STEPS = 20_000;

    private static final int MOST_IDLE_ROUNDS = 10;

    /** One lane's problem. {@code place} is its place in its response's queue. */
    private static final class Lane {
        final int place;
        int source = Stage.Move.KEEP;
        boolean open;
        double stiffness = 1;
        double leastCertificate = Double.POSITIVE_INFINITY;
        int idle;
        double members;
        final Iterate iterate;

        Lane(int place, int problem, boolean open) {
            this.place = place;
            this.open = open;
            iterate = new Iterate(problem, new double[0], Evidence.DUALITY_GAP);
        }
    }

    private final Context context;
    private final PathLanes path;
    private final Shape data;
    private final boolean dense;
    private final List<int[]> queues;
    private final Lane[] lanes;
    private final ResidentPath.Outcome outcome;

    /** The responses that have a lane which could not finish. Their smaller penalties would fare no better. */
    private final BitSet stuck = new BitSet();

    private @Nullable SetSolver solver;
    private boolean needsDouble;
    private boolean hasModels;
    private int members;
    private int launches = 2;

    /** Each queue holds a response's problems, from the largest penalty down. */
    ResidentWave(
            Context context,
            PathLanes path,
            Shape data,
            boolean dense,
            List<int[]> queues,
            ResidentPath.Outcome outcome) {
        this.context = context;
        this.path = path;
        this.data = data;
        this.dense = dense;
        this.queues = queues;
        this.outcome = outcome;
        lanes = new Lane[path.lanes];
        for (int lane = 0; lane < lanes.length; lane++) {
            lanes[lane] = lane(lane / path.window, lane % path.window);
        }
    }

    /** A place past the end of the queue gets a lane that only keeps its neighbours company. */
    private Lane lane(int response, int place) {
        int[] queue = queues.get(response);
        return new Lane(place, queue[Math.min(place, queue.length - 1)], place < queue.length);
    }

    void measureFar() {
        IntStream.range(0, lanes.length).forEach(k -> path.set(k, lanes[k].iterate.problem, Double.POSITIVE_INFINITY));
        path.measureFar();
    }

    void solve() {
        for (check();
                Arrays.stream(lanes).anyMatch(lane -> lane.open)
                        && context.watch().stop() == null
                        && prepare();
                check()) {
            step(requireNonNull(solver));
        }
        for (int response = 0; response < queues.size(); response++) {
            int own = response;
            if (stuck.get(own)
                    || Arrays.stream(lanes, own * path.window, (own + 1) * path.window)
                            .anyMatch(lane -> lane.open)) {
                outcome.leaves(path.problems.responseOf()[queues.get(own)[0]], path.points.column(frontier(own)));
            }
        }
    }

    /** The lane that has got the furthest down a response's path. */
    private int frontier(int response) {
        return IntStream.range(response * path.window, (response + 1) * path.window)
                .filter(lane ->
                        lanes[lane].source == Stage.Move.KEEP && lanes[lane].place < queues.get(response).length)
                .reduce((one, other) -> lanes[other].place > lanes[one].place ? other : one)
                .orElseGet(() -> lanes[response * path.window].source);
    }

    private void check() {
        for (int k = 0; k < lanes.length; k++) {
            path.set(k, lanes[k].iterate.problem, lanes[k].iterate.objective * (1 + 1e-13));
        }
        path.check();
        context.watch().countRound();
        List<Integer> answers = new ArrayList<>();
        for (int k = 0; k < lanes.length; k++) {
            if (review(k)) {
                Iterate iterate = lanes[k].iterate;
                iterate.heldOut = path.heldOut.get(k);
                if (path.problems.response(iterate.problem).fold() == 0
                        || path.scaling.model().keepsFolds()) {
                    answers.add(k);
                } else {
                    outcome.ends(iterate, new double[0]);
                }
            }
        }
        double[][] nonZeros = path.nonZeros(answers.stream().mapToInt(k -> k).toArray());
        IntStream.range(0, nonZeros.length).forEach(k -> outcome.ends(lanes[answers.get(k)].iterate, nonZeros[k]));
        IntStream.range(0, queues.size())
                .filter(response -> !stuck.get(response))
                .forEach(this::admit);
    }

    /** Returns whether the lane has just met the tolerance. A step that was not taken makes the model stiffer. */
    private boolean review(int k) {
        Lane lane = lanes[k];
        Iterate iterate = lane.iterate;
        double certificate = path.certificate.get(k);
        if (certificate >= 0) {
            iterate.objective = path.objective.get(k);
            iterate.certificate = certificate;
        }
        if (!lane.open) {
            return false;
        }
        Field modelled = solver == null ? null : solver.modelled;
        double ratio = path.secant == null || modelled == null ? 0 : path.secant.get(k) / modelled.get(k);
        lane.stiffness = !(certificate >= 0)
                ? 3 * lane.stiffness
                : Math.max(
                        lane.stiffness / 2,
                        ratio > 0 && Double.isFinite(ratio) ? Math.max(0.5, Math.min(4, ratio)) : 1);
        lane.idle = iterate.certificate < lane.leastCertificate / 2 || growing(k) ? 0 : lane.idle + 1;
        lane.leastCertificate = lane.idle == 0 ? iterate.certificate : lane.leastCertificate;
        if (lane.idle >= MOST_IDLE_ROUNDS / 3
                && solver != null
                && solver.plan.single()
                && (!(certificate >= 0) || solver.live.get(k) == 0 || lane.idle >= MOST_IDLE_ROUNDS)) {
            needsDouble = true;
            lane.idle = 0;
        }
        boolean met = iterate.certificate <= context.tolerance() * Runs.MARGIN;
        boolean hopeless = lane.idle >= MOST_IDLE_ROUNDS || iterate.iterations >= MOST_STEPS;
        lane.open = !met && !hopeless;
        stuck.set(k / path.window, stuck.get(k / path.window) || hopeless && !met);
        return met;
    }

    /** A set that is still doubling has not had its chance yet. */
    private boolean growing(int k) {
        return solver != null && !solver.whole() && solver.members.get(k) > 1.2 * lanes[k].members;
    }

    /** Lanes that share a Hessian take their next penalties together, each at the point of the furthest lane. */
    private void admit(int response) {
        int together = path.loss.curvatureVaries() ? Math.min(NEWTON_WIDTH, path.window) : 1;
        int from = frontier(response);
        double objective = lanes[from].iterate.objective;
        int furthest = lanes[from].place;
        for (int next = furthest / together * together + together;
                next < queues.get(response).length && next < furthest + 1 + path.window;
                next += together) {
            int first = response * path.window + next % path.window;
            if (Arrays.stream(lanes, first, first + together).anyMatch(lane -> lane.open)) {
                return;
            }
            for (int k = 0; k < together; k++) {
                lanes[first + k] = lane(response, next + k);
                lanes[first + k].source = from;
                lanes[first + k].iterate.objective = objective;
            }
        }
    }

    /** Makes a solver for larger sets, or for double precision, when one is needed. Returns false if there is no room for it. */
    private boolean prepare() {
        SetSolver old = solver;
        if (old != null && (old.whole() || 3 * members <= 2 * old.plan.size()) && !(needsDouble && old.plan.single())) {
            return true;
        }
        Stream.ofNullable(old).forEach(SetSolver::close);
        int size = old == null ? FIRST_SET : old.plan.size();
        while (size < 2 * members
                || PathRoutes.roomToSpare(new PathRoutes.Sets(data, size, queues.size(), path.lanes))) {
            size = size < 1024 ? 2 * size : (size / 2 + size) / 256 * 256;
        }
        size = 4 * size > 3 * path.problems.dimension() ? path.problems.dimension() : size;
        boolean alike = size == path.problems.dimension()
                && queues.stream()
                        .allMatch(queue -> path.problems.response(queue[0]).fold() == 0);
        int width =
                path.loss.curvatureVaries() ? Math.min(NEWTON_WIDTH, path.window) : alike ? path.lanes : path.window;
        PathRoutes.Sets sets = new PathRoutes.Sets(data, size, path.lanes / width, path.lanes);
        boolean grams = context.pathRoutes().setGrams(path.device, sets, dense);
        boolean single = grams
                && !needsDouble
                && (context.settings().single() || context.pathRoutes().singleGrams(sets));
        solver = new SetSolver(path, new SetSolver.Plan(size, grams ? width : 0, single, 4));
        hasModels = false;
        return solver.open();
    }

    /** A round gets more steps while many lanes end short of their aims, and fewer once none does. */
    private void step(SetSolver own) {
        for (int k = 0; k < lanes.length; k++) {
            Lane lane = lanes[k];
            double aim = Math.max(context.tolerance() / 4, Math.min(1e-4, lane.iterate.certificate / 100));
            own.set(k, lane.iterate.problem, lane.source, lane.open ? aim : 0, lane.stiffness);
            lane.source = Stage.Move.KEEP;
            lane.members = own.members.get(k);
        }
        int taken = own.solve(!hasModels || !own.whole() || path.loss.curvatureVaries(), launches);
        hasModels = true;
        context.watch().countRound();
        int open = 0;
        int unfinished = 0;
        members = 0;
        for (int k = 0; k < lanes.length; k++) {
            Iterate iterate = lanes[k].iterate;
            iterate.rounds++;
            iterate.iterations += taken;
            open += lanes[k].open ? 1 : 0;
            unfinished += own.live.get(k) > 0 ? 1 : 0;
            members = Math.max(members, (int) own.members.get(k));
        }
        launches = 2 * unfinished > open
                ? Math.min(MOST_LAUNCHES, launches + (launches + 1) / 2)
                : 8 * unfinished <= open ? Math.max(1, launches * 3 / 4) : launches;
    }

    @Override
    public void close() {
        Stream.ofNullable(solver).forEach(SetSolver::close);
    }
}
