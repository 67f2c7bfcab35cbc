package dev.reprise.engine;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.method.Method;
import dev.reprise.method.Reading;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Runs tasks as lanes of one batch. When they do not all fit, each that ends makes room for the next in the queue. */
public final class Engine {
    private final List<Task> tasks;
    private final Watch watch;
    private final Steps steps = new Steps();
    private final Method method;
    private final Block best;
    private final Field keepFrom;
    private final Lanes lanes;
    private final int capacity;
    private final Deque<Integer> freeSlots = new ArrayDeque<>();
    private final List<Solve> active = new ArrayList<>();
    private final Outcome[] outcomes;
    private int admitted;

    private Engine(Device device, Function<Steps, Method> recorder, List<Task> tasks, Watch watch) {
        this.tasks = tasks;
        this.watch = watch;
        outcomes = new Outcome[tasks.size()];
        method = recorder.apply(steps);
        List<Field> methodFields = steps.fields();
        int copies =
                tasks.stream().mapToInt(task -> task.scheme().maxCopies()).max().orElse(1);
        int wanted = (int) Math.min(Batch.MAX_LANES, (long) copies * tasks.size());
        // The store of best points is still to come, and takes at most one more vector for each lane.
        int slots =
                Math.max(1, steps.lanesThatFit(device, wanted, method.point().rows()) / copies);
        capacity = slots * copies;
        best = steps.store(method.point().rows(), slots);
        keepFrom = steps.input();
        steps.move(method.point(), best, keepFrom);
        lanes = new Lanes(steps, method, methodFields, best);
        IntStream.range(0, slots).forEach(freeSlots::add);
    }

    /** Solves every task with the method that {@code recorder} records. The outcomes are in the tasks' order. */
    public static List<Outcome> run(Device device, Function<Steps, Method> recorder, List<Task> tasks, Watch watch) {
        return tasks.isEmpty() ? List.of() : new Engine(device, recorder, tasks, watch).run(device);
    }

    private List<Outcome> run(Device device) {
        Reading[] readings = new Reading[capacity];
        Arrays.setAll(readings, unused -> new Reading());
        lanes.allocate(capacity);
        try (Batch batch = steps.open(device, capacity)) {
            for (admit(batch); !active.isEmpty(); admit(batch)) {
                int width = Math.max(keepBestPoints(), lanes.arrange(active));
                batch.run(width);
                for (int lane = 0; lane < width; lane++) {
                    if (lanes.live(lane)) {
                        method.absorb(lane, readings[lane]);
                    }
                }
                watch.countRound();
                review(batch, readings);
            }
        }
        return List.of(outcomes);
    }

    private void admit(Batch batch) {
        for (; admitted < tasks.size() && !freeSlots.isEmpty(); admitted++) {
            Task task = tasks.get(admitted);
            double[] start = task.start();
            Ending stop = watch.stop();
            if (stop != null) {
                outcomes[admitted] = new Outcome(start == null ? new double[best.rows()] : start.clone(), stop, 0, 0);
                continue;
            }
            Solve solve = new Solve(admitted, task, freeSlots.remove());
            active.add(solve);
            if (start != null) {
                batch.write(best, solve.slot, start);
            }
        }
    }

    /** Returns the width that these copies need. */
    private int keepBestPoints() {
        Arrays.fill(keepFrom.values(), Stage.Move.KEEP);
        int width = 0;
        for (int s = 0; s < active.size(); s++) {
            keepFrom.set(active.get(s).slot, active.get(s).bestLane);
            width = Math.max(width, active.get(s).bestLane + 1);
        }
        return width;
    }

    private void review(Batch batch, Reading[] readings) {
        Ending stop = watch.stop();
        for (int s = active.size() - 1; s >= 0; s--) {
            Solve solve = active.get(s);
            Ending own = solve.review(readings);
            Ending ending = own == null ? stop : own;
            if (ending != null) {
                double[][] answer = solve.bestLane >= 0
                        ? batch.read(method.point(), solve.bestLane, 1)
                        : batch.read(best, solve.slot, 1);
                outcomes[solve.index] = new Outcome(answer[0], ending, solve.rounds, solve.iterations);
                freeSlots.add(active.remove(s).slot);
            }
        }
    }
}
