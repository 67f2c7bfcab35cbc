package dev.reprise.solve.resident;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.Stage;
import dev.reprise.device.check.Check;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Outcome;
import dev.reprise.engine.ResidentEngine;
import dev.reprise.engine.Work;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.PathRoutes;
import dev.reprise.solve.driver.Anchor;
import dev.reprise.solve.driver.Excess;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.driver.Workspace;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Keeps the points, the gradients and the working sets on a device. The host sees a few numbers for each lane, and the answers' non-zeros. */
public final class ResidentWorkspace implements Workspace {
    private static final int WINDOW = 32;
    private static final int FIRST_SET = 128;
    private static final int ROOMY_SET = 1024;
    private static final int PATIENCE = 10;
    private static final long SINGLE_STEPS = 4000;

    /** So many neighbouring penalties share a Hessian where the curvature varies. */
    private static final int NEWTON_WIDTH = 8;

    /** What a lane holds for each unknown and for each row, in values. */
    private static final int UNKNOWN_VALUES = 16;

    private static final int ROW_VALUES = 8;

    /** All that is recorded for one size of set. */
    private record Recording(LaneSets sets, LaneSolver solver, LaneCheck check) {
        void close() {
            check.close();
            solver.close();
            sets.close();
        }
    }

    private final PathProblem path;
    private final LaneJob job;
    private final Layout layout;
    private final Seats seats;
    private final int copies;

    /** Whether checks are so dear that each visit should do all it can to spare one. */
    private final boolean roomy;

    /** For each seat, the response at whose null model it is about to start, or −1. */
    private final int[] starting;

    private @Nullable Recording recording;
    private @Nullable LaneExcess excesses;

    /** Whether those are of the last check. */
    private boolean hasExcesses;

    private boolean hasModels;
    private boolean needsDouble;
    private boolean cramped;
    private int needed;
    private int strides = 2;

    private ResidentWorkspace(LaneJob job, Layout layout, Seats seats) {
        path = job.path();
        this.job = job;
        this.layout = layout;
        this.seats = seats;
        copies = job.copies();
        starting = IntStream.range(0, seats.count()).map(seat -> -1).toArray();

        roomy = job.whole() == null
                && hasGrams()
                && !path.loss.curvatureVaries()
                && path.context
                        .pathRoutes()
                        .roomySets(
                                new PathRoutes.Sets(path.data, ROOMY_SET, layout.windows(), seats.count()),
                                seats.dimension());
        recording = record(plan(roomy ? ROOMY_SET : FIRST_SET));
    }

    /** For the queues that a driver will get. Empty if the device has no room. It closes the scales. */
    public static Optional<ResidentWorkspace> open(
            Device device, LaneJob job, Seats.Scales scales, List<List<Integer>> queues) {
        PathProblem path = job.path();
        FreeColumns free = job.free();
        long rows = path.loss.rows().resident().matrix().rows();
        int dimension = path.problems.dimension();
        long lanes = Math.min(
                Math.min(Batch.MAX_LANES, Matrix.MAX_LENGTH / Math.max(rows, dimension)),
                device.bytesForLanes()
                        / Double.BYTES
                        / ((long) UNKNOWN_VALUES * dimension
                                + ROW_VALUES * rows
                                + (free == null ? 0 : LaneExcess.values(free))));
        for (int fit = (int) lanes / job.copies(); fit > 0; ) {
            Layout layout = layout(path, queues, fit);
            ResidentWorkspace workspace = new ResidentWorkspace(
                    job, layout, new Seats(device, path, scales, layout.windows() * layout.seats()));
            if (workspace.recording != null) {
                return Optional.of(workspace);
            }
            workspace.seats.close();
            fit = workspace.seats.count() / 2;
        }
        scales.close();
        return Optional.empty();
    }

    /** With at most so many seats. A window is a whole number of the groups that may share a Hessian. */
    private static Layout layout(PathProblem path, List<List<Integer>> queues, int fit) {
        int longest = queues.stream().mapToInt(List::size).max().orElseThrow();
        int wanted = Math.min(
                WINDOW, longest <= NEWTON_WIDTH ? longest : (longest + NEWTON_WIDTH - 1) / NEWTON_WIDTH * NEWTON_WIDTH);
        int window = Math.min(wanted, fit < NEWTON_WIDTH ? fit : fit / NEWTON_WIDTH * NEWTON_WIDTH);
        return new Layout(
                Math.min(queues.size(), fit / window),
                window,
                path.loss.curvatureVaries() ? Math.min(NEWTON_WIDTH, window) : 1,
                PATIENCE);
    }

    private LaneSets.Plan plan(int least) {
        int dimension = seats.dimension();
        if (job.whole() != null) {
            return new LaneSets.Plan(dimension, layout.seats(), 0, false, false, false);
        }
        int size = least;
        while (size < 2 * needed
                || PathRoutes.roomToSpare(new PathRoutes.Sets(path.data, size, layout.windows(), seats.count()))) {
            size = size < 1024 ? 2 * size : (size / 2 + size) / 256 * 256;
        }
        size = 4L * size > 3L * dimension ? dimension : size;
        boolean alike =
                size == dimension && path.problems.responses().stream().allMatch(response -> response.fold() == 0);
        int banks = path.loss.curvatureVaries() ? seats.count() / layout.together() : alike ? 1 : layout.windows();
        PathRoutes.Sets sets = new PathRoutes.Sets(path.data, size, banks, seats.count());
        PathRoutes routes = path.context.pathRoutes();
        boolean grams = routes.setGrams(seats.device, sets, hasGrams());
        boolean single = grams && !needsDouble && (path.context.settings().single() || routes.singleGrams(sets));
        return new LaneSets.Plan(
                size, layout.seats(), grams ? banks : 0, single, true, roomy && grams && 2 * size < dimension);
    }

    private boolean hasGrams() {
        return !path.loss.rows().resident().host().matrix().compressed()
                && path.loss.outputs() == 1
                && path.loss.family().coupling().isEmpty();
    }

    /** Null if there is no room. */
    private @Nullable Recording record(LaneSets.Plan plan) {
        hasModels = false;
        LaneSets sets = new LaneSets(seats, plan);
        Recording made = new Recording(sets, new LaneSolver(seats, sets, job), new LaneCheck(seats, sets, job));
        if (made.solver.fits() && sets.open()) {
            return made;
        }
        made.close();
        return null;
    }

    /** Single precision may be to blame. */
    private boolean isSlow(Member member) {
        return member.idleChecks() >= PATIENCE / 3 || member.iterate().work().iterations() >= SINGLE_STEPS * copies;
    }

    /** Records again when larger sets, or double precision, are needed. */
    private Recording recording() {
        Recording old = requireNonNull(recording);
        LaneSets.Plan plan = old.sets.plan;
        if (!cramped && (!old.sets.isWhole() && 3 * needed > 2 * plan.size() || needsDouble && plan.single())) {
            old.close();
            recording = null;
            recording = record(plan(plan.size()));
            cramped = recording == null;
            recording = cramped ? record(plan) : recording;
        }
        return requireNonNull(recording);
    }

    @Override
    public Layout layout() {
        return layout;
    }

    @Override
    public Anchor open(int window, int response) {
        Arrays.fill(starting, window * layout.seats(), (window + 1) * layout.seats(), response);
        return new Anchor(ResidentEngine.IN_STORE, ResidentEngine.IN_STORE, Double.POSITIVE_INFINITY, 0, 1);
    }

    /** Seats that share a Hessian with a new member, and have none of their own, keep it company. Returns whose point each seat takes. */
    private int[] seat(List<Member> members) {
        int[] sources =
                IntStream.range(0, seats.count()).map(seat -> Stage.Move.KEEP).toArray();
        for (Member member : members.stream().filter(Member::isNew).toList()) {
            int group = member.source() < 0 ? layout.seats() : layout.together();
            for (int seat = member.seat(); seat < (member.seat() / group + 1) * group; seat++) {
                seats.seat(seat, member.problem());
                sources[seat] = Math.max(Stage.Move.KEEP, member.source());
            }
            hasModels &= member.source() >= 0;
        }
        return sources;
    }

    /** A window that has just been opened has no gradient yet, so it waits for the check. */
    @Override
    public Map<Member, Visit> propose(List<Window> windows) {
        List<Member> members =
                windows.stream().flatMap(window -> window.members().stream()).toList();
        int[] sources = seat(members);
        List<Member> ready =
                members.stream().filter(member -> starting[member.seat()] < 0).toList();

        if (ready.isEmpty()) {
            return Map.of();
        }
        needsDouble |= ready.stream().anyMatch(this::isSlow);
        Recording own = recording();
        own.sets.run(windows, sources, !hasModels || !own.sets.isWhole() || path.loss.curvatureVaries());
        hasModels = ready.size() == members.size();
        needed = (int) ready.stream()
                .mapToDouble(member -> own.sets.needed.get(member.seat()))
                .max()
                .orElse(0);
        if (cramped) {
            return ready.stream().collect(Collectors.toMap(member -> member, member -> new Visit(Work.NONE, true)));
        }
        List<Outcome> outcomes = own.solver.solve(ready, strides);
        strides = LaneSolver.nextStrides(strides, outcomes);
        Map<Member, Visit> visits = new HashMap<>();
        for (int k = 0; k < ready.size(); k++) {
            visits.put(ready.get(k), new Visit(outcomes.get(k).work(), false));
        }
        return visits;
    }

    @Override
    public Optional<List<Check>> check(List<Member> members) {
        Recording own = requireNonNull(recording);
        own.check.run(members, starting);
        hasExcesses = false;
        Arrays.fill(starting, -1);
        return Optional.of(members.stream()
                .map(member -> own.check.result(member, own.solver.change(member.seat()), own.solver.bound(member)))
                .toList());
    }

    /** That of a member's checked point; empty if none of its columns is free. */
    public Optional<Excess> excess(Member member) {
        FreeColumns free = job.free();
        if (free == null) {
            return Optional.empty();
        }
        LaneExcess own = excesses == null ? new LaneExcess(seats, free) : excesses;
        excesses = own;
        if (!hasExcesses) {
            own.run();
            hasExcesses = true;
        }
        return own.of(member.seat());
    }

    /** No objective is below 0, so that is a bound too. */
    public double addedToGap(Member member) {
        Iterate iterate = member.iterate();
        return excess(member)
                .map(excess -> Math.min(excess.of(path, iterate), iterate.objective() / path.scale(member.problem())))
                .orElse(0.0);
    }

    /** A small gradient proves nothing of a free unknown, so a fit that a limit has ended gets its excess too. */
    private Iterate stated(Member member, Iterate last) {
        return excess(member).isEmpty()
                ? last
                : last.withEvidence(Evidence.GRADIENT_NORM)
                        .withCertificate(
                                last.certificate() + (last.ending() == Ending.CONVERGED ? 0 : addedToGap(member)));
    }

    @Override
    public List<PathFit> take(Map<Member, Iterate> leaving) {
        Predicate<Member> wanted = member -> job.keepsFolds()
                || path.fold(member.problem()) == 0
                || requireNonNull(leaving.get(member)).ending() != Ending.CONVERGED;
        int[] chosen =
                leaving.keySet().stream().filter(wanted).mapToInt(Member::seat).toArray();
        Iterator<NonZeros> points =
                requireNonNull(recording).check.nonZeros(chosen).iterator();
        return leaving.entrySet().stream()
                .map(left -> new PathFit(
                        stated(left.getKey(), left.getValue()), wanted.test(left.getKey()) ? points.next() : null))
                .toList();
    }

    @Override
    public void close() {
        Stream.ofNullable(recording).forEach(Recording::close);
        Stream.ofNullable(excesses).forEach(LaneExcess::close);
        seats.close();
        seats.scales.close();
    }
}
