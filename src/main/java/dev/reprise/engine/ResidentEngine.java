package dev.reprise.engine;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.method.Method;
import dev.reprise.method.Reading;
import dev.reprise.method.Strides;
import dev.reprise.restart.Scheme;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * The engine for points that never leave the device. Problem k starts at column k of a store, and its answer is left there. One recorded
 * batch serves any number of runs, and holds every copy of every problem.
 */
public final class ResidentEngine implements AutoCloseable {
    /** Stands for a point that is on the device. */
    public static final double[] IN_STORE = {};

    private final Method method;
    private final Lanes lanes;
    private final Batch batch;

    private ResidentEngine(Method method, Lanes lanes, Batch batch) {
        this.method = method;
        this.lanes = lanes;
        this.batch = batch;
    }

    /** The problems fall into so many {@code banks}, whose lanes stay together. No scheme may need more than {@code roomiest}. Empty if it does not fit. */
    public static Optional<ResidentEngine> open(
            Device device, Function<Steps, Method> recorder, Store points, int banks, Scheme roomiest) {
        Steps steps = new Steps();
        Method method = recorder.apply(steps);
        Lanes lanes = new Lanes(
                steps,
                method,
                points.columns(),
                new Lanes.Room(roomiest.maxCopies(), roomiest.checkpoints(), roomiest.memories()),
                points,
                banks);
        return steps.lanesThatFit(device, lanes.capacity(), 0) < lanes.capacity()
                ? Optional.empty()
                : Optional.of(new ResidentEngine(method, lanes, steps.open(device, lanes.capacity())));
    }

    /** A method that takes {@link Strides} takes so many in each round. The outcomes are in the tasks' order. */
    public List<Outcome> run(List<Task> tasks, int strides, Watch watch) {
        List<Solve> active = new ArrayList<>();
        tasks.forEach(task -> active.add(new Solve(active.size(), task, task.problem())));
        Outcome[] outcomes = new Outcome[tasks.size()];
        List<Solve> ended = new ArrayList<>();
        for (int turns = 0; ; turns = strides) {
            int width = lanes.arrange(active);
            ended.forEach(lanes::keepBest);
            ended.clear();
            // The first round only measures, and the last only keeps the answers.
            batch.run(width, active.isEmpty() ? new int[] {1, 0, 0} : new int[] {1, turns});
            if (active.isEmpty()) {
                return List.of(outcomes);
            }
            Reading[] readings = lanes.absorb();
            watch.countRound();
            for (Solve solve : active) {
                Ending own = solve.review(readings, turns * Strides.STEPS + method.stepsPerRound());
                Ending ending = own == null ? watch.stop() : own;
                if (ending == null) {
                    solve.giveOrders(requireNonNull(solve.copies));
                } else {
                    outcomes[solve.index] = solve.outcome(IN_STORE, ending, 0);
                    ended.add(solve);
                }
            }
            active.removeIf(solve -> outcomes[solve.index] != null);
        }
    }

    @Override
    public void close() {
        batch.close();
    }
}
