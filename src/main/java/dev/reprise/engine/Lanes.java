package dev.reprise.engine;

import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.method.Method;
import dev.reprise.method.Reading;
import dev.reprise.restart.Copies;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns orders into the lane table. Copies in the same state share a lane, and live lanes are kept at the front of the batch so that the device may skip the rest. */
final class Lanes {
    private static final int UNPLACED = -1;
    /** What one lane will do in the next round: go on, begin (from no lane), or carry out an order. */
    private static final class Plan {
        int from;
        int lane;
        int slot;
        Copies.@Nullable Order order;
    }

    final Checkpoints best;
    final Checkpoints points;
    private final Checkpoints memories;
    private final Method method;
    private final int slotsPerBank;
    private final int lanesPerBank;
    private final boolean narrows;
    private final Field source;
    private final Field[] carried;
    private final Plan[] plans;
    private final Reading[] readings;
    private final boolean[] taken;
    private final double[] snapshot;
    private int planned;
    private int limit;
    private int reach;

    /** The most that any task's scheme needs. */
    record Room(int copies, int checkpoints, int memories) {}

    /** Records the moves that carry out orders, for so many tasks at once with the needs of {@code room}. */
    Lanes(Steps steps, Method method, int slots, Room room) {
        this(steps, method, slots, room, null, 0);
    }

    /** {@code home} holds each slot's best point. Slots and lanes are divided evenly among so many {@code banks}, and no copy leaves its own. */
    Lanes(Steps steps, Method method, int slots, Room room, @Nullable Store home, int banks) {
        this.method = method;
        slotsPerBank = banks == 0 ? slots : slots / banks;
        lanesPerBank = slotsPerBank * room.copies();
        narrows = banks == 0;
        carried = steps.fields().stream()
                .filter(field -> field.kind() == Field.Kind.INPUT || field.kind() == Field.Kind.HOST)
                .toArray(Field[]::new);
        best = new Checkpoints(steps, List.of(method.point()), 1, slots, home);
        points = new Checkpoints(steps, method.position(), room.checkpoints(), slots, null);
        memories = new Checkpoints(steps, method.memory(), room.memories(), slots, null);
        source = steps.input();
        steps.blocks().stream()
                .filter(block -> block.kind() == Block.Kind.STATE)
                .forEach(block -> steps.move(block, block, source));
        List.of(best, points, memories).forEach(checkpoints -> checkpoints.recordFetch(steps));
        plans = new Plan[slots * room.copies()];
        Arrays.setAll(plans, unused -> new Plan());
        readings = Stream.generate(Reading::new).limit(plans.length).toArray(Reading[]::new);
        taken = new boolean[plans.length];
        snapshot = new double[plans.length];
    }

    int capacity() {
        return plans.length;
    }

    /** Reads what a round reported for the live lanes. */
    Reading[] absorb() {
        for (int lane = 0; lane < taken.length; lane++) {
            if (taken[lane]) {
                method.absorb(lane, readings[lane]);
            }
        }
        return readings;
    }

    /** Places every copy, and returns the width that the next round needs. */
    int arrange(List<Solve> solves) {
        planned = 0;
        reach = 0;
        best.clearOrders();
        points.clearOrders();
        memories.clearOrders();
        for (int s = 0; s < solves.size(); s++) {
            plan(solves.get(s));
        }
        // Narrowing repacks every block, so a few idle lanes are cheaper.
        if (planned > limit || planned <= limit * 3 / 4) {
            limit = narrows ? planned : plans.length;
        }
        place();
        int width = writeSources();
        for (int s = 0; s < solves.size(); s++) {
            carryOut(solves.get(s));
        }
        for (int p = 0; p < planned; p++) {
            restart(plans[p]);
        }
        return width;
    }

    /** Has the next round keep the best point of a task that has ended. It must follow {@link #arrange}. */
    void keepBest(Solve solve) {
        if (solve.bestLane >= 0) {
            best.fill(solve.slot, 0, solve.bestLane);
        }
    }

    /** Afterwards {@code laneOf} holds plan numbers, until {@link #carryOut}. */
    private void plan(Solve solve) {
        Copies copies = solve.copies;
        int first = planned;
        if (copies == null) {
            solve.laneOf[0] = share(first, solve.slot, Stage.Move.CLEAR, null);
            return;
        }
        if (solve.bestLane >= 0) {
            fill(best, solve.slot, 0, solve.bestLane);
        }
        for (int checkpoint = 0; checkpoint < solve.task.scheme().checkpoints(); checkpoint++) {
            if (copies.keptFrom(checkpoint) != Copies.NONE) {
                fill(points, solve.slot, checkpoint, solve.laneOf[copies.keptFrom(checkpoint)]);
            }
        }
        for (int copy = 0; copy < copies.count(); copy++) {
            snapshot[copy] = solve.laneOf[copy];
        }
        for (int copy = 0; copy < solve.laneOf.length; copy++) {
            Copies.Order order = copies.order(copy);
            if (order.source != Copies.NONE) {
                solve.laneOf[copy] = share(first, solve.slot, (int) snapshot[order.source], order);
            } else if (copies.live(copy)) {
                solve.laneOf[copy] = share(first, solve.slot, (int) snapshot[copy], null);
            }
        }
        solve.laneRounds += planned - first;
        copies.settle();
    }

    private void fill(Checkpoints checkpoints, int slot, int checkpoint, int lane) {
        checkpoints.fill(slot, checkpoint, lane);
        reach = Math.max(reach, lane + 1);
    }

    private int share(int first, int slot, int from, Copies.@Nullable Order order) {
        for (int p = first; p < planned; p++) {
            if (plans[p].from == from && alike(plans[p].order, order)) {
                return p;
            }
        }
        Plan plan = plans[planned];
        plan.from = from;
        plan.slot = slot;
        plan.order = order;
        plan.lane = UNPLACED;
        return planned++;
    }

    private boolean alike(Copies.@Nullable Order one, Copies.@Nullable Order other) {
        if (one == null || other == null) {
            return one == other;
        }
        return one.checkpoint == other.checkpoint
                && !one.swaps
                && !other.swaps
                && (!method.usesAccuracy() || one.accuracy == other.accuracy && one.radius == other.radius);
    }

    private void place() {
        Arrays.fill(taken, false);
        for (int p = 0; p < planned; p++) {
            Plan plan = plans[p];
            if (plan.from >= 0 && plan.from < limit && !taken[plan.from]) {
                plan.lane = plan.from;
                taken[plan.lane] = true;
            }
        }
        int free = 0;
        for (int p = 0; p < planned; p++) {
            if (plans[p].lane == UNPLACED) {
                int first = plans[p].slot / slotsPerBank * lanesPerBank;
                free = free < first || free >= first + lanesPerBank ? first : free;
                while (taken[free]) {
                    free++;
                }
                plans[p].lane = free;
                taken[free] = true;
            }
        }
    }
    /** An idle lane's fields become zero, which makes it stand still. */
    private int writeSources() {
        Arrays.fill(source.values(), Stage.Move.KEEP);
        int width = Math.max(limit, reach);
        for (int p = 0; p < planned; p++) {
            source.set(plans[p].lane, plans[p].from == plans[p].lane ? Stage.Move.KEEP : plans[p].from);
            width = Math.max(width, plans[p].from + 1);
        }
        for (Field field : carried) {
            System.arraycopy(field.values(), 0, snapshot, 0, width);
            Arrays.fill(field.values(), 0, width, 0);
            for (int p = 0; p < planned; p++) {
                field.set(plans[p].lane, plans[p].from < 0 ? 0 : snapshot[plans[p].from]);
            }
        }
        return width;
    }

    private void carryOut(Solve solve) {
        Copies copies = solve.copies;
        if (copies == null) {
            solve.laneOf[0] = plans[solve.laneOf[0]].lane;
            method.begin(solve.laneOf[0], solve.task.problem());
            best.fetch(solve.slot, solve.task.start() == null ? Copies.NONE : 0, solve.laneOf[0]);
            return;
        }
        for (int copy = 0; copy < copies.count(); copy++) {
            if (copies.live(copy)) {
                solve.laneOf[copy] = plans[solve.laneOf[copy]].lane;
            }
        }
    }

    private void restart(Plan plan) {
        Copies.Order order = plan.order;
        if (order == null) {
            return;
        }
        if (order.checkpoint != Copies.NONE) {
            points.fetch(plan.slot, order.checkpoint, plan.lane);
        }
        if (order.swaps) {
            memories.fill(plan.slot, order.memoryOut, plan.from);
            memories.fetch(plan.slot, order.memoryIn, plan.lane);
        }
        method.restart(plan.lane, order.accuracy, order.radius);
    }
}
