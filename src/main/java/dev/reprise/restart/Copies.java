package dev.reprise.restart;

import java.util.Arrays;

/**
 * What a scheme sees of one problem's copies, and where it writes its orders. An order names points as they were when
 * the round ended, whatever other orders are given. A point that is needed in a later round is kept in a checkpoint.
 *
 * <p>Objectives are kept as levels above the best copy and are advanced by each step's own change, so that a decrease
 * far below the objective's last digit is still seen.
 */
public final class Copies {
    /** No copy, or no checkpoint. */
    public static final int NONE = -1;

    /** What a copy is to do before its next step. */
    public static final class Order {
        /** The copy whose state it takes, or {@link #NONE} if it goes on as it is. */
        public int source = NONE;
        /** The checkpoint whose point replaces the source's. */
        public int checkpoint = NONE;

        public double accuracy;
        /** A bound on the distance to the optimum, or 0 if none is known. */
        public double radius;
        /** Where the copy's memory goes, and which takes its place; {@link #NONE} clears it. Only if {@code swaps}. */
        public int memoryOut;

        public int memoryIn;
        public boolean swaps;
        private double level;
    }

    private final boolean[] live;
    private final boolean[] overshot;
    private final double[] level;
    private final double[] originLevel;
    private final Order[] orders;
    private final int[] lanes;
    private final double[] checkpointLevel;
    private final int[] keptFrom;
    private final boolean[] held;
    private final boolean[] retained;
    private double base;
    private double bound = Double.NEGATIVE_INFINITY;
    private int count = 1;
    private int received = NONE;
    private int posted = NONE;

    /** Copies with the same entry in {@code lanes} are twins. Its owner keeps it up to date. */
    public Copies(int[] lanes, int checkpoints, double firstValue) {
        this.lanes = lanes;
        int capacity = lanes.length;
        live = new boolean[capacity];
        overshot = new boolean[capacity];
        level = new double[capacity];
        originLevel = new double[capacity];
        orders = new Order[capacity];
        Arrays.setAll(orders, unused -> new Order());
        checkpointLevel = new double[checkpoints];
        keptFrom = new int[checkpoints];
        held = new boolean[checkpoints];
        retained = new boolean[checkpoints];
        Arrays.fill(keptFrom, NONE);
        live[0] = true;
        base = firstValue;
    }

    /** One more than the highest copy that has been started. */
    public int count() {
        return count;
    }

    public int capacity() {
        return live.length;
    }

    public boolean live(int copy) {
        return live[copy];
    }
    /** The objective at a copy's current point. */
    public double value(int copy) {
        return base + level[copy];
    }

    public double checkpointValue(int checkpoint) {
        return base + checkpointLevel[checkpoint];
    }
    /** The best lower bound on the optimum that any step has proved. */
    public double bound() {
        return bound;
    }
    /** How far the current point of {@code at} lies below the origin of {@code copy}, where that last started. */
    public double gain(int copy, int at) {
        return originLevel[copy] - level[at];
    }

    public double checkpointGain(int copy, int checkpoint) {
        return originLevel[copy] - checkpointLevel[checkpoint];
    }
    /** Whether a copy's last step went against its own gradient. */
    public boolean overshot(int copy) {
        return overshot[copy];
    }
    /** The live copy with the lowest objective; the first of them if they tie. */
    public int best() {
        int best = NONE;
        for (int copy = 0; copy < count; copy++) {
            if (live[copy] && (best == NONE || level[copy] < level[best])) {
                best = copy;
            }
        }
        return best;
    }

    /** Orders a copy, live or not, to start afresh at the current point of {@code from}, aiming at an accuracy. */
    public Order restart(int copy, int from, double aim) {
        Order order = orders[copy];
        order.source = from;
        order.checkpoint = NONE;
        order.accuracy = aim;
        order.radius = 0;
        order.swaps = false;
        order.level = level[from];
        return order;
    }
    /** As {@link #restart}, at a checkpoint's point. */
    public Order restartFromCheckpoint(int copy, int checkpoint, double aim) {
        Order order = restart(copy, live[copy] ? copy : best(), aim);
        order.checkpoint = checkpoint;
        order.level = checkpointLevel[checkpoint];
        return order;
    }
    /** Measures a copy's gains from its current point, without restarting it. */
    public void designate(int copy) {
        originLevel[copy] = level[copy];
    }

    public Order order(int copy) {
        return orders[copy];
    }

    /** Puts a copy's current point in a checkpoint, where it stays until the next review. Twins get the same one. */
    public int keep(int copy) {
        for (int checkpoint = 0; checkpoint < keptFrom.length; checkpoint++) {
            if (keptFrom[checkpoint] != NONE && lanes[keptFrom[checkpoint]] == lanes[copy]) {
                return checkpoint;
            }
        }
        int checkpoint = freeCheckpoint(level[copy]);
        keptFrom[checkpoint] = copy;
        return retain(checkpoint);
    }
    /** Makes a checkpoint last until one more review. */
    public int retain(int checkpoint) {
        retained[checkpoint] = true;
        return checkpoint;
    }
    /** The copy whose point is about to go in a checkpoint, or {@link #NONE}. */
    public int keptFrom(int checkpoint) {
        return keptFrom[checkpoint];
    }
    /** Takes in a point from another group of copies. Returns the checkpoint that the caller must fill. */
    public int receive(double value) {
        received = freeCheckpoint(value - base);
        return received;
    }
    /** The checkpoint that has come from another group since the last review, or {@link #NONE}. */
    public int received() {
        return received;
    }
    /** Sends a checkpoint's point to the next group of copies. */
    public void post(int checkpoint) {
        posted = checkpoint;
    }
    /** What was posted since this was last called, or {@link #NONE}. */
    public int takePosted() {
        int checkpoint = posted;
        posted = NONE;
        return checkpoint;
    }

    private int freeCheckpoint(double newLevel) {
        int checkpoint = 0;
        while (held[checkpoint]) {
            checkpoint++;
        }
        held[checkpoint] = true;
        checkpointLevel[checkpoint] = newLevel;
        return checkpoint;
    }

    /** Marks the orders as carried out. */
    public void settle() {
        for (int copy = 0; copy < orders.length; copy++) {
            if (orders[copy].source != NONE) {
                live[copy] = true;
                level[copy] = orders[copy].level;
                originLevel[copy] = level[copy];
                overshot[copy] = false;
                orders[copy].source = NONE;
                count = Math.max(count, copy + 1);
            }
        }
        System.arraycopy(retained, 0, held, 0, held.length);
        Arrays.fill(retained, false);
        Arrays.fill(keptFrom, NONE);
        received = NONE;
    }

    /** Records a copy's step. {@code change} is NaN where it is not known apart from the value. */
    public void observe(int copy, double value, double change, boolean wentAgainstGradient) {
        double step = value - base - level[copy];
        // A large step is measured better by the values themselves, and that also stops drift.
        boolean fine = Math.abs(change) < 1e-9 * Math.abs(value) && Math.abs(change - step) < 1e-12 * Math.abs(value);
        level[copy] = fine ? level[copy] + change : Double.isNaN(value) ? Double.POSITIVE_INFINITY : value - base;
        overshot[copy] = wentAgainstGradient;
    }

    /** Moves the zero of the levels to the best copy, once all have been observed. */
    public void rebase(double lowerBound) {
        bound = lowerBound;
        double shift = level[best()];
        if (Double.isFinite(shift)) {
            base += shift;
            for (int copy = 0; copy < count; copy++) {
                level[copy] -= shift;
                originLevel[copy] -= shift;
            }
            for (int checkpoint = 0; checkpoint < checkpointLevel.length; checkpoint++) {
                checkpointLevel[checkpoint] -= shift;
            }
        }
    }
}
