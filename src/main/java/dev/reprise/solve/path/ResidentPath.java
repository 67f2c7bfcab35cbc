package dev.reprise.solve.path;

import dev.reprise.device.Device;
import dev.reprise.engine.Shares;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.Penalty;
import dev.reprise.glm.Response;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.driver.Finisher;
import dev.reprise.solve.driver.Horizon;
import dev.reprise.solve.driver.Member;
import dev.reprise.solve.driver.PathDriver;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.resident.FreeColumns;
import dev.reprise.solve.resident.LaneJob;
import dev.reprise.solve.resident.ResidentWorkspace;
import dev.reprise.solve.resident.Seats;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A regression that stays on the device from its moments to its certificates. Each GPU gets a driver, and a share of the responses. */
final class ResidentPath {
    private static final long MOST_STEPS = 20_000;

    /** What the lanes cannot finish is left to the host's route. */
    private record HandOver(LaneJob job, ResidentWorkspace workspace, long mostIterations, boolean bounded)
            implements Finisher {
        @Override
        public Need need(int problem) {
            return job.free() == null ? Need.NOTHING : Need.EXCESS;
        }

        @Override
        public double excess(Member member) {
            return workspace.addedToGap(member);
        }

        @Override
        public boolean isUnbounded(Member member) {
            PathProblem path = job.path();
            return !bounded
                    && member.iterate().objective()
                                    * path.response(member.problem()).weight()
                            < path.loss.separatingLoss()
                    && workspace
                            .excess(member)
                            .filter(excess -> excess.price() == 0)
                            .isPresent();
        }

        @Override
        public boolean isCheaper(Iterate iterate) {
            return iterate.work().iterations() >= mostIterations || iterate.rounds() >= job.mostRounds();
        }

        @Override
        public boolean finishes() {
            return false;
        }

        @Override
        public List<PathFit> finish(List<PathFit> open) {
            return open;
        }

        @Override
        public List<PathFit> giveUp(List<PathFit> open) {
            return open.stream().filter(fit -> fit.fetched() != null).toList();
        }
    }

    private ResidentPath() {}

    /** The fits that it has ended, and some that are open, with a point to go on from. The stream must be closed. */
    static Stream<PathFit> solve(RegressionSolver stated, IntStream open, Horizon horizon) {
        QuantilePath corners = stated.plan.onHost() == Plan.OnHost.CORNERS ? new QuantilePath(stated.path) : null;
        PathProblem path = stated.path
                .with(stated.path.context.restated(k -> stated.path.response(k)::stated))
                .with(corners == null ? stated.path.problems : corners.exact(), stated.path.tolerance * Runs.MARGIN);
        int[] unpriced = unpriced(path, stated.model);
        IntFunction<int[]> freeAt = freeAt(path, unpriced);
        int[] taken = open.filter(k -> path.scale(k) > 0 && suits(path, freeAt.apply(k).length, corners != null))
                .toArray();
        long mostRounds = corners == null ? Long.MAX_VALUE : corners.roundsInLanes(taken.length);
        List<List<Integer>> queues = path.problems.paths(Arrays.stream(taken).filter(unused -> mostRounds > 0));
        int shares = Math.min(path.device.members(), queues.size());
        if (shares == 0) {
            return Stream.empty();
        }
        CachedRows rows = path.training.source.local().orElseThrow();
        ProblemSet whole = corners != null
                ? corners.problemSet()
                : Plan.takesModels(path.context)
                        ? null
                        : StepSizes.problemSet(
                                path.context,
                                path.problems,
                                path.loss,
                                (long) path.data.entries(),
                                Runs.PUBLISHED_STEP);
        int[] most = Arrays.stream(taken)
                .mapToObj(freeAt)
                .max(Comparator.comparingInt(own -> own.length))
                .orElseThrow();
        boolean bounded = stated.model.bounds().any();
        FreeColumns free =
                most.length == 0 ? null : FreeColumns.of(path, isFew(path, most.length) ? most : unpriced, !bounded);
        LaneJob job = new LaneJob(
                path, whole, mostRounds, starts(stated), stated.needsLimitingSlopes(), free, stated.model.keepsFolds());
        long mostIterations = whole == null ? MOST_STEPS * job.copies() : Long.MAX_VALUE;
        List<Optional<PathDriver>> drivers = Shares.onEach(path.device, shares, (share, device) -> {
            List<List<Integer>> own = Shares.places(queues.size(), shares, share)
                    .mapToObj(queues::get)
                    .toList();
            Seats.Scales scales = new DeviceScales(
                    device,
                    stated.scaling.given,
                    rows.momentsOn(device, share, path.loss.rows().resident().plain()));
            return ResidentWorkspace.open(device, job, scales, own)
                    .map(workspace -> new PathDriver(
                            path, own, workspace, new HandOver(job, workspace, mostIterations, bounded), horizon));
        });
        return Stream.generate(() -> drivers)
                .takeWhile(all -> !all.stream().flatMap(Optional::stream).allMatch(PathDriver::isDone))
                .flatMap(all -> onEach(path.device, all, PathDriver::advance))
                .flatMap(List::stream)
                .onClose(() -> onEach(path.device, drivers, driver -> {
                    driver.close();
                    return driver;
                }))
                .onClose(() -> Stream.ofNullable(free).forEach(FreeColumns::close));
    }

    private static <T> Stream<T> onEach(
            Device device, List<Optional<PathDriver>> drivers, Function<PathDriver, T> work) {
        return Shares.onEach(
                        device,
                        drivers.size(),
                        (share, own) -> drivers.get(share).map(work))
                .stream()
                .flatMap(Optional::stream);
    }

    /** The columns' unknowns that have no price at any λ. */
    private static int[] unpriced(PathProblem path, RegressionModel model) {
        double[] factors = model.factors(path.columns / model.outputs());
        return IntStream.range(0, path.columns).filter(j -> factors[j] == 0).toArray();
    }

    /** Those of each problem: all of them, where its penalty is lost in rounding. */
    private static IntFunction<int[]> freeAt(PathProblem path, int[] unpriced) {
        int[] all = Vectors.range(path.columns);
        int[] priced = Arrays.stream(all)
                .filter(j -> path.units(0)[j] != 0 && Arrays.binarySearch(unpriced, j) < 0)
                .toArray();
        List<Response> unfolded = path.problems.responses().stream()
                .filter(response -> response.fold() == 0 && response.target() == 0)
                .toList();
        double[] l1 = Vectors.of(
                unfolded.size(),
                mix -> Arrays.stream(priced)
                        .mapToDouble(j -> path.penalty.l1(path.tariff(unfolded.get(mix)), j))
                        .min()
                        .orElse(0));
        double[] l2 = Vectors.of(
                unfolded.size(),
                mix -> Arrays.stream(priced)
                        .mapToDouble(j -> path.penalty.l2(path.tariff(unfolded.get(mix)), j))
                        .min()
                        .orElse(0));
        return k ->
                path.lambda(k) * l1[path.response(k).mix()] > 100 * Penalty.NEGLIGIBLE_L1 * Math.sqrt(2 * path.scale(k))
                                || path.lambda(k) * l2[path.response(k).mix()] > 100 * Penalty.NEGLIGIBLE_L2
                        ? unpriced
                        : all;
    }

    private static boolean isFew(PathProblem path, int free) {
        return free + path.loss.intercepts() <= FreeColumns.MOST;
    }

    /** Lanes can certify a fit with few free unknowns, or with so many that its loss may vanish. The steps on a corner prove no bound with any. */
    private static boolean suits(PathProblem path, int free, boolean corner) {
        return free == 0 || !corner && (isFew(path, free) || free >= path.data.rows());
    }

    /** As {@link LaneJob} has them. */
    private static double @Nullable [][] starts(RegressionSolver stated) {
        PathProblem path = stated.path;
        double[][] starts = IntStream.range(0, stated.task.targets())
                .mapToObj(t -> {
                    double[] point = stated.anchor(t).point();
                    double[] intercepts = path.problems.responses().get(t).intercepts();
                    return Vectors.of(
                            point.length,
                            j -> j < path.columns
                                    ? point[j] * path.units(0)[j]
                                    : point[j] - intercepts[j - path.columns]);
                })
                .toArray(double[][]::new);
        return Arrays.stream(starts).allMatch(start -> Vectors.squaredNorm(start) == 0) ? null : starts;
    }
}
