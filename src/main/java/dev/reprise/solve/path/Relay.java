package dev.reprise.solve.path;

import dev.reprise.engine.Ending;
import dev.reprise.solve.Decision;
import dev.reprise.solve.driver.Horizon;
import dev.reprise.solve.driver.PathFit;
import java.util.BitSet;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Takes a regression's open problems down its routes in turn. Each finishes the fits that it can, and the host's route finishes any. */
final class Relay {
    private static final Set<Ending> FINAL = EnumSet.of(Ending.CONVERGED, Ending.UNBOUNDED, Ending.ROUND_LIMIT);

    private final Horizon horizon;
    private final BitSet open;
    private final Function<RegressionSolver, Consumer<PathFit>> keeper;
    /** For each response of which a route has left a fit open, a point to go on from. */
    private final Map<Integer, double[]> starts = new HashMap<>();

    /** {@code keeper} takes the fits of a solver, as they end. */
    Relay(Horizon horizon, BitSet open, Function<RegressionSolver, Consumer<PathFit>> keeper) {
        this.horizon = horizon;
        this.open = (BitSet) open.clone();

        this.keeper = keeper;
    }

    /** The problems that are still wanted. */
    IntStream open() {
        return ((BitSet) open.clone()).stream().filter(horizon::wants);
    }

    /** Some responses may have a point to go on from. */
    void finish(RegressionSolver first, Map<Integer, double[]> given) {
        starts.putAll(given);
        RegressionSolver solver = first;
        if (first.plan.resident()) {
            int fits = (int) open().count();
            take(first, ResidentPath.solve(first, open(), horizon));
            int left = (int) open().count();
            first.path.context.routes().tell(new Decision.HandOver(left, fits));
            solver = left == 0 || first.plan.scalesEachFold()
                    ? first
                    : new RegressionSolver(first.task, first.plan.onHostAlone());
        }
        if (open().findAny().isEmpty()) {
            return;
        }
        int count = solver.task.penalties().count();
        RidgePaths ridge =
                solver.ridgePaths(count * solver.task.labels().targets().size());
        if (ridge != null) {
            take(solver, ridge.solve(count, solver.task.targets()));
        }
        if (open().findAny().isPresent()) {
            take(solver, solver.solve(open(), starts, horizon));
        }
    }

    /** Takes in a route's fits. One that lanes have left open only gives its point to the next route. */
    void take(RegressionSolver solver, Stream<PathFit> found) {
        Consumer<PathFit> keep = keeper.apply(solver);
        Set<Integer> started = new HashSet<>();
        try (found) {
            found.forEach(fit -> {
                int problem = fit.iterate().problem();
                int response = solver.path.problems.responseOf()[problem];
                if (fit.fetched() == null || FINAL.contains(fit.iterate().ending())) {
                    open.clear(problem);
                    horizon.learn(solver.path, fit);
                    keep.accept(fit);
                } else if (started.add(response)) {
                    starts.put(response, fit.point().dense());
                }
            });
        }
    }
}
