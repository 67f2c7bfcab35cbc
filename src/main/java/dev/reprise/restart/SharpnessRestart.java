package dev.reprise.restart;

import java.util.Comparator;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Adcock, Colbrook and Neyra-Nesterenko, Algorithms 1 and 2. Each candidate of a grid in its turn runs the method from the
 * best point so far, for the steps that would gain a factor e if its constants were right. It keeps its own dual point.
 *
 * <p>As published, one runs at a time. Otherwise the next few in the schedule run side by side, none aims above the
 * proven gap, and one that has aimed below rounding is dropped.
 */
public final class SharpnessRestart implements Scheme {
    private static final int SHORTEST_RUN = 20;

    /** A copy with no other to fall back on needs runs this long to tell whether it is stuck. */
    private static final int LONE_RUN = 200;

    private static final int FAR_BEHIND = 3;
    private final boolean paced;
    private final double[] startValue;
    private final double[] startBound;
    private final Grid grid;
    private final double floor;
    private final boolean published;
    private final int size;
    private final PriorityQueue<Candidate> waiting = new PriorityQueue<>(
            Comparator.comparingDouble(Candidate::turn).thenComparingInt(candidate -> candidate.number));
    private final @Nullable Candidate[] running;
    private final double[] stepsLeft;
    private int record;
    private long rounds;
    private double firstError;
    /** The first error is taken to be at most the height of the first point above {@code floor}. A {@code paced} run
     * takes only a part of the rounds so far, which suits a method that learns from each restart. */
    public SharpnessRestart(Grid grid, double floor, int sideBySide, boolean published, boolean paced) {
        this.paced = paced;
        this.grid = grid;
        this.floor = floor;
        this.published = published;
        size = grid.candidates(1).size();
        running = new Candidate[published ? 1 : Math.min(size, sideBySide)];
        stepsLeft = new double[running.length];
        startValue = new double[running.length];
        startBound = new double[running.length];
    }

    @Override
    public int maxCopies() {
        return running.length;
    }

    @Override
    public int checkpoints() {
        return 2;
    }

    @Override
    public int memories() {
        return published && size > 1 ? size : 0;
    }

    @Override
    public void start(Copies copies) {
        firstError = Math.max(Double.MIN_NORMAL, copies.value(0) - floor);
        waiting.addAll(grid.candidates(firstError));
        record = copies.keep(0);
        for (int copy = 0; copy < running.length; copy++) {
            runNext(copies, copy);
        }
    }

    @Override
    public void review(Copies copies) {
        rounds++;
        int best = copies.best();
        // Once objectives agree to rounding, the later point is nearer the optimum, which its dual point needs.
        double tie = published ? 0 : 4e-15 * Math.abs(copies.value(best));
        record = copies.gain(0, best) + tie > copies.checkpointGain(0, record)
                ? copies.keep(best)
                : copies.retain(record);
        for (int copy = 0; copy < running.length; copy++) {
            if (--stepsLeft[copy] <= 0) {
                runNext(copies, copy);
            }
        }
    }

    private void runNext(Copies copies, int copy) {
        Candidate last = running[copy];
        double gap = Math.min(firstError, Math.max(0, copies.checkpointValue(record) - copies.bound()));
        if (last != null) {
            last.finishRun();
            if (published || !last.exhausted() || waiting.isEmpty()) {
                waiting.add(last);
            }
        }
        while (!published && waiting.element().error > gap) {
            Candidate behind = waiting.remove();
            behind.plan(gap);
            waiting.add(behind);
        }
        Candidate next = waiting.remove();
        Copies.Order order = paced
                ? copies.restart(copy, leader(copies, copy), next.accuracy)
                : copies.restartFromCheckpoint(copy, record, next.accuracy);
        order.radius = !paced ? next.radius : last == null || stuck(copies, copy) ? next.firstRadius : 0;
        startValue[copy] = copies.checkpointValue(record);
        startBound[copy] = copies.bound();
        if (last != null && last != next && published) {
            order.swaps = true;
            order.memoryOut = last.number;
            order.memoryIn = next.started ? next.number : Copies.NONE;
        }
        next.started = true;
        running[copy] = next;
        stepsLeft[copy] = paced
                ? Math.max(
                        SHORTEST_RUN,
                        Math.min(Math.max(next.steps, running.length == 1 ? LONE_RUN : 0), rounds / (3.0 + copy)))
                : next.steps;
    }

    /** A primal point is of use only with its own dual one, so a paced copy goes on as it is unless it has fallen far behind. */
    private static int leader(Copies copies, int copy) {
        int best = copies.best();
        return copies.live(copy)
                        && !(copies.value(copy) - copies.bound()
                                > FAR_BEHIND * Math.abs(copies.value(best) - copies.bound()))
                ? copy
                : best;
    }

    /** Whether no copy gained much during this one's run. It then drops the steps that it has learnt, and takes its candidate's. */
    private boolean stuck(Copies copies, int copy) {
        double gained = startValue[copy]
                - copies.checkpointValue(record)
                + (copies.bound() > startBound[copy] ? copies.bound() - startBound[copy] : 0);
        double gap = startValue[copy] - startBound[copy];
        return (copy > 0 || running.length == 1) && gained <= (Double.isFinite(gap) ? 0.01 * gap : 0);
    }
}
