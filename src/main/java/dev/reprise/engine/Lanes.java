package dev.reprise.engine;

import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.method.Method;
import dev.reprise.restart.Copies;
import java.util.Arrays;
import java.util.List;

/**
 * Turns orders into the lane table. Copies in the same state share a lane, and live lanes are kept at the front of
 * the batch so that the device may skip the rest.
 */
final class Lanes {
    private static final int UNPLACED = -1;

    private enum Action {
        CONTINUE,
        RESTART,
        BEGIN
    }

    /** What one lane will do in the next round. */
    private static final class Plan {
        Action action = Action.BEGIN;
        int from;
        double accuracy;
        int lane;
    }

    private final Method method;
    private final Field source;
    private final Field startFrom;
    private final Field[] carried;
    private Plan[] plans = new Plan[0];
    private boolean[] taken = new boolean[0];
    private double[] snapshot = new double[0];
    private int planned;
    private int limit;

    /** Records the moves that carry out orders. A new lane's point comes from its column of {@code starts}. */
    Lanes(Steps steps, Method method, List<Field> methodFields, Block starts) {
        this.method = method;
        carried = methodFields.stream()
                .filter(field -> field.kind() == Field.Kind.INPUT || field.kind() == Field.Kind.HOST)
                .toArray(Field[]::new);
        source = steps.input();
        startFrom = steps.input();
        for (Block block : steps.blocks()) {
            if (block.kind() == Block.Kind.STATE) {
                steps.move(block, block, source);
            }
        }
        steps.move(starts, method.point(), startFrom);
    }

    void allocate(int capacity) {
        plans = new Plan[capacity];
        Arrays.setAll(plans, unused -> new Plan());
        taken = new boolean[capacity];
        snapshot = new double[capacity];
    }

    boolean live(int lane) {
        return taken[lane];
    }

    /** Places every copy, and returns the width that the next round needs. */
    int arrange(List<Solve> solves) {
        planned = 0;
        for (int s = 0; s < solves.size(); s++) {
            plan(solves.get(s));
        }
        // Narrowing repacks every block, so a few idle lanes are cheaper.
        if (planned > limit || planned <= limit * 3 / 4) {
            limit = planned;
        }
        place();
        int width = writeSources();
        for (int s = 0; s < solves.size(); s++) {
            carryOut(solves.get(s));
        }
        for (int p = 0; p < planned; p++) {
            if (plans[p].action == Action.RESTART) {
                method.restart(plans[p].lane, plans[p].accuracy);
            }
        }
        return width;
    }

    /** Afterwards {@code laneOf} holds plan numbers, until {@link #carryOut}. */
    private void plan(Solve solve) {
        Copies copies = solve.copies;
        int first = planned;
        if (copies == null) {
            solve.laneOf[0] = share(first, Action.BEGIN, Stage.Move.CLEAR, 0);
            return;
        }
        for (int copy = 0; copy < copies.count(); copy++) {
            snapshot[copy] = solve.laneOf[copy];
        }
        for (int copy = 0; copy < solve.laneOf.length; copy++) {
            if (copies.source(copy) != Copies.NONE) {
                solve.laneOf[copy] =
                        share(first, Action.RESTART, (int) snapshot[copies.source(copy)], copies.accuracy(copy));
            } else if (copies.live(copy)) {
                solve.laneOf[copy] = share(first, Action.CONTINUE, (int) snapshot[copy], 0);
            }
        }
        copies.settle();
    }

    private int share(int first, Action action, int from, double accuracy) {
        for (int p = first; p < planned; p++) {
            Plan twin = plans[p];
            if (twin.action == action && twin.from == from && (twin.accuracy == accuracy || !method.usesAccuracy())) {
                return p;
            }
        }
        Plan plan = plans[planned];
        plan.action = action;
        plan.from = from;
        plan.accuracy = accuracy;
        plan.lane = UNPLACED;
        return planned++;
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
                while (taken[free]) {
                    free++;
                }
                plans[p].lane = free;
                taken[free] = true;
            }
        }
    }

    private int writeSources() {
        Arrays.fill(source.values(), Stage.Move.KEEP);
        Arrays.fill(startFrom.values(), Stage.Move.KEEP);
        int width = limit;
        for (int p = 0; p < planned; p++) {
            source.set(plans[p].lane, plans[p].from == plans[p].lane ? Stage.Move.KEEP : plans[p].from);
            width = Math.max(width, plans[p].from + 1);
        }
        for (Field field : carried) {
            System.arraycopy(field.values(), 0, snapshot, 0, width);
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
            startFrom.set(solve.laneOf[0], solve.task.start() == null ? Stage.Move.KEEP : solve.slot);
            return;
        }
        for (int copy = 0; copy < copies.count(); copy++) {
            if (copies.live(copy)) {
                solve.laneOf[copy] = plans[solve.laneOf[copy]].lane;
            }
        }
    }
}
