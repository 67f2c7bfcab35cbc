package dev.reprise.solve.path;

import dev.reprise.device.Device;
import dev.reprise.engine.Shares;
import dev.reprise.glm.CachedRows;
import dev.reprise.glm.Penalty;
import dev.reprise.solve.Context;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Runs;
import dev.reprise.solve.driver.Finisher;
import dev.reprise.solve.driver.PathDriver;
import dev.reprise.solve.driver.PathFit;
import dev.reprise.solve.driver.StepSizes;
import dev.reprise.solve.resident.ResidentWorkspace;
import dev.reprise.solve.resident.Seats;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A regression that stays on the device from its moments to its certificates. Each GPU gets a driver, and a share of the responses. */
final class ResidentPath {
    private static final long MOST_STEPS = 20_000;

    /** What the lanes cannot finish is left to the host's route. */
    private record HandOver(long mostIterations) implements Finisher {
        @Override
        public boolean isCheaper(Iterate iterate) {
            return iterate.work().iterations() >= mostIterations;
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
    static Stream<PathFit> solve(RegressionSolver stated) {
        PathProblem path = stated.path.with(stated.path.problems, stated.path.tolerance * Runs.MARGIN);
        Context context = path.context;
        List<List<Integer>> queues = path.problems.paths(priced(path));
        int shares = Math.min(path.device.members(), queues.size());
        if (shares == 0) {
            return Stream.empty();
        }
        CachedRows rows = path.training.source.local().orElseThrow();
        ProblemSet whole = Plan.takesModels(context)
                ? null
                : StepSizes.problemSet(
                        context, path.problems, path.loss, (long) path.data.entries(), Runs.PUBLISHED_STEP);
        ResidentWorkspace.Job job =
                new ResidentWorkspace.Job(path, whole, stated.needsLimitingSlopes(), stated.model.keepsFolds());
        Finisher handOver = new HandOver(whole == null ? MOST_STEPS * job.copies() : Long.MAX_VALUE);
        List<Optional<PathDriver>> drivers = Shares.onEach(path.device, shares, (share, device) -> {
            List<List<Integer>> own = Shares.places(queues.size(), shares, share)
                    .mapToObj(queues::get)
                    .toList();
            Seats.Scales scales = stated.scaling.given.on(
                    rows.momentsOn(device, share, path.loss.rows().resident().plain()));
            return ResidentWorkspace.open(device, job, scales, own)
                    .map(workspace -> new PathDriver(path, own, workspace, handOver));
        });
        return Stream.generate(() -> drivers)
                .takeWhile(all -> !all.stream().flatMap(Optional::stream).allMatch(PathDriver::isDone))
                .flatMap(all -> onEach(path.device, all, PathDriver::advance))
                .flatMap(List::stream)
                .onClose(() -> onEach(path.device, drivers, driver -> {
                    driver.close();
                    return driver;
                }));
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

    /** The problems whose penalty is not lost in rounding. */
    private static IntStream priced(PathProblem path) {
        double price = IntStream.range(0, path.columns)
                .filter(j -> path.units(0)[j] != 0)
                .mapToDouble(j -> path.penalty.l1(0, j))
                .min()
                .orElse(0);
        IntPredicate counts = k -> path.lambda(k) * price > 100 * Penalty.NEGLIGIBLE_L1 * Math.sqrt(2 * path.scale(k));
        return IntStream.range(0, path.problems.count())
                .filter(k -> path.scale(k) > 0)
                .filter(counts);
    }
}
