package dev.reprise.engine;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.method.Method;
import dev.reprise.method.Reading;
import dev.reprise.restart.Copies;
import dev.reprise.restart.Scheme;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Runs tasks as lanes of one batch. When they do not all fit, each that ends makes room for the next in the queue. */
public final class Engine {

    private final List<Task> tasks;
    private final Watch watch;
    private final Steps steps = new Steps();
    private final Method method;
    private final Lanes lanes;
    private final long productsPerRound;
    private final Deque<Integer> freeSlots = new ArrayDeque<>();
    private final List<Solve> active = new ArrayList<>();
    private final Outcome[] outcomes;
    private int admitted;

    private Engine(Device device, Function<Steps, Method> recorder, List<Task> tasks, Watch watch) {
        this.tasks = tasks;
        this.watch = watch;
        outcomes = new Outcome[tasks.size()];
        method = recorder.apply(steps);
        productsPerRound = steps.stages().stream()
                .filter(stage -> stage instanceof Stage.Product || stage instanceof Stage.Call)
                .count();
        Lanes.Room room = new Lanes.Room(most(Scheme::maxCopies), most(Scheme::checkpoints), most(Scheme::memories));
        int wanted = (int) Math.min(Batch.MAX_LANES, (long) room.copies() * tasks.size());
        long setAside = method.point().rows()
                + room.checkpoints() * rows(method.position())
                + room.memories() * rows(method.memory());
        int slots = Math.max(
                1,
                steps.lanesThatFit(device, wanted, (int) Math.min(Integer.MAX_VALUE, setAside / room.copies()))
                        / room.copies());
        lanes = new Lanes(steps, method, slots, room);
        IntStream.range(0, slots).forEach(freeSlots::add);
    }

    private int most(ToIntFunction<Scheme> need) {
        return tasks.stream().map(Task::scheme).mapToInt(need).max().orElse(1);
    }

    private static long rows(List<Block> blocks) {
        return blocks.stream().mapToLong(Block::rows).sum();
    }

    /** Solves every task with the method that {@code recorder} records. The outcomes are in the tasks' order. */
    public static List<Outcome> run(Device device, Function<Steps, Method> recorder, List<Task> tasks, Watch watch) {
        if (tasks.isEmpty()) {
            return List.of();
        }
        int shares = Math.min(device.members(), tasks.size());
        return Shares.merge(
                Shares.onEach(
                        device,
                        shares,
                        (k, own) -> new Engine(
                                        own,
                                        recorder,
                                        Shares.places(tasks.size(), shares, k)
                                                .mapToObj(tasks::get)
                                                .toList(),
                                        watch)
                                .run(own)),
                tasks.size());
    }

    /** Runs each group of tasks at its own pace. Task k of every group is the same problem, and gets the best of their answers. */
    public static List<Outcome> runApart(
            Device device, Function<Steps, Method> recorder, List<List<Task>> groups, Watch watch) {
        List<List<Outcome>> found = Shares.onEach(
                device, groups.size(), (k, own) -> new Engine(own, recorder, groups.get(k), watch).run(own));
        return IntStream.range(0, groups.get(0).size())
                .mapToObj(k -> combine(found.stream().map(group -> group.get(k)).toList()))
                .toList();
    }

    private static Outcome combine(List<Outcome> parts) {
        Outcome best = Collections.min(
                parts,
                Comparator.comparing((Outcome part) ->
                                part.ending() != Ending.CONVERGED && part.ending() != Ending.UNBOUNDED)
                        .thenComparingDouble(Outcome::objective));
        return new Outcome(
                best.point(),
                best.ending(),
                parts.stream().map(Outcome::work).reduce(Work.NONE, Work::beside),
                best.objective(),
                parts.stream().mapToDouble(Outcome::bound).max().orElseThrow());
    }

    private List<Outcome> run(Device device) {

        try (Batch batch = steps.open(device, lanes.capacity())) {
            for (admit(batch); !active.isEmpty(); admit(batch)) {
                int width = lanes.arrange(active);
                try {
                    batch.run(width);
                } catch (Watch.Stopped abandoned) {
                    endAtStoredPoints(batch);
                    continue;
                }
                Reading[] readings = lanes.absorb();
                watch.countRound();
                Ending stop = watch.stop();
                for (int s = active.size() - 1; s >= 0; s--) {
                    if (review(batch, active.get(s), readings, stop)) {
                        freeSlots.add(active.remove(s).slot);
                    }
                }
            }
        }
        return List.of(outcomes);
    }

    /** A round that is too long to wait for costs only its own step. */
    private void endAtStoredPoints(Batch batch) {
        for (Solve solve : active) {
            outcomes[solve.index] = solve.outcome(
                    lanes.best.read(batch, solve.slot, 0)[0], Objects.requireNonNull(watch.stop()), productsPerRound);
            freeSlots.add(solve.slot);
        }
        active.clear();
    }

    /** The first points of neighbouring slots go to the device together. */
    private void admit(Batch batch) {
        List<double[]> starts = new ArrayList<>();
        int firstSlot = 0;
        for (; admitted < tasks.size() && !freeSlots.isEmpty(); admitted++) {
            Task task = tasks.get(admitted);
            double[] start = task.start();
            Ending stop = watch.stop();
            if (stop != null && task.goal().maxRounds() > 0) {
                outcomes[admitted] = new Outcome(
                        start == null ? new double[method.point().rows()] : start.clone(),
                        stop,
                        Work.NONE,
                        Double.POSITIVE_INFINITY,
                        task.goal().bound());
                continue;
            }
            Solve solve = new Solve(admitted, task, freeSlots.remove());
            active.add(solve);
            if (start != null) {
                if (solve.slot != firstSlot + starts.size()) {
                    writeStarts(batch, firstSlot, starts);
                    firstSlot = solve.slot;
                }
                starts.add(start);
            }
        }
        writeStarts(batch, firstSlot, starts);
    }

    private void writeStarts(Batch batch, int firstSlot, List<double[]> starts) {
        if (!starts.isEmpty()) {
            lanes.best.writeSlots(batch, firstSlot, starts.toArray(double[][]::new));
            starts.clear();
        }
    }

    /** Returns whether the task has ended. */
    private boolean review(Batch batch, Solve solve, Reading[] readings, @Nullable Ending stop) {
        Ending own = solve.review(readings, method.stepsPerRound());
        Ending ending = own == null ? stop : own;
        Copies copies = Objects.requireNonNull(solve.copies);
        Link link = solve.task.link();
        if (link != null) {
            if (own == Ending.CONVERGED || own == Ending.UNBOUNDED) {
                link.solved().set(true);
            }
            ending = ending == null && link.solved().get() ? Ending.OPEN : ending;
            exchange(batch, solve, copies, link);
        }
        if (ending == null) {
            solve.giveOrders(copies);
        }
        Observer observer = solve.task.observer();
        if (observer != null) {
            observer.round(copies, solve.work(productsPerRound));
        }
        if (ending != null) {
            double[][] answer = solve.bestLane >= 0
                    ? batch.read(method.point(), solve.bestLane, 1)
                    : lanes.best.read(batch, solve.slot, 0);
            outcomes[solve.index] = solve.outcome(answer[0], ending, productsPerRound);
        }
        return ending != null;
    }

    private void exchange(Batch batch, Solve solve, Copies copies, Link link) {
        int posted = copies.takePosted();
        if (posted != Copies.NONE) {
            link.outbox()
                    .set(new Link.Message(
                            copies.checkpointValue(posted), lanes.points.read(batch, solve.slot, posted)));
        }
        Link.Message message = solve.rounds == 0 ? null : link.inbox().getAndSet(null);
        if (message != null) {
            lanes.points.write(batch, solve.slot, copies.receive(message.value()), message.position());
        }
    }
}
