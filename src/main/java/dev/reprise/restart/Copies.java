package dev.reprise.restart;

import java.util.Arrays;

/**
 * What a scheme sees of one problem's copies, and where it writes its orders. An order names points as they were when
 * the round ended, whatever other orders are given.
 *
 * <p>Objectives are kept as levels above the best copy and are advanced by each step's own change, so that a decrease
 * far below the objective's last digit is still seen.
 */
public final class Copies {
    /** As a source: the copy has no order, and goes on. */
    public static final int NONE = -1;

    private final boolean[] live;
    private final boolean[] overshot;
    private final double[] level;
    private final double[] originLevel;
    private final double[] accuracy;
    private final double[] orderedLevel;
    private final int[] source;
    private double base;
    private int count = 1;

    public Copies(int capacity, double firstValue) {
        live = new boolean[capacity];
        overshot = new boolean[capacity];
        level = new double[capacity];
        originLevel = new double[capacity];
        accuracy = new double[capacity];
        orderedLevel = new double[capacity];
        source = new int[capacity];
        Arrays.fill(source, NONE);
        live[0] = true;
        base = firstValue;
    }

    /** One more than the highest copy that has been started. */
    public int count() {
        return count;
    }

    public boolean live(int copy) {
        return live[copy];
    }

    /** The objective at a copy's current point. */
    public double value(int copy) {
        return base + level[copy];
    }

    /** How far the current point of {@code at} lies below the origin of {@code copy}, where that last started. */
    public double gain(int copy, int at) {
        return originLevel[copy] - level[at];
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
    public void restart(int copy, int from, double aim) {
        source[copy] = from;
        accuracy[copy] = aim;
        orderedLevel[copy] = level[from];
    }

    public void retire(int copy) {
        live[copy] = false;
        source[copy] = NONE;
    }

    /** The copy from which this one is ordered to start, or {@link #NONE}. */
    public int source(int copy) {
        return source[copy];
    }

    public double accuracy(int copy) {
        return accuracy[copy];
    }

    /** Marks the orders as carried out. */
    public void settle() {
        for (int copy = 0; copy < source.length; copy++) {
            if (source[copy] != NONE) {
                live[copy] = true;
                level[copy] = orderedLevel[copy];
                originLevel[copy] = orderedLevel[copy];
                source[copy] = NONE;
                count = Math.max(count, copy + 1);
            }
        }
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
    public void rebase() {
        double shift = level[best()];
        if (Double.isFinite(shift)) {
            base += shift;
            for (int copy = 0; copy < count; copy++) {
                level[copy] -= shift;
                originLevel[copy] -= shift;
            }
        }
    }
}
