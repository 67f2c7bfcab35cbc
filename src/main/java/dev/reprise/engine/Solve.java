package dev.reprise.engine;

import dev.reprise.device.Stage;
import dev.reprise.method.Reading;
import dev.reprise.restart.Copies;
import org.jspecify.annotations.Nullable;

/** One task while it has lanes: its copies, its best point so far, and its counts. */
final class Solve {
    /** Rounds without a better objective or certificate after which rounding is taken to have won. */
    private static final int PATIENCE = 2000;

    final int index;
    final Task task;
    /** The column of the engine's store that holds the best point. */
    final int slot;

    final int[] laneOf;

    @Nullable
    Copies copies;
    /** A lane whose point is better than the stored one, or {@link Stage.Move#KEEP}. */
    int bestLane = Stage.Move.KEEP;

    long rounds;
    long iterations;
    long laneRounds;
    double bestObjective = Double.POSITIVE_INFINITY;
    double bound;
    private double bestViolation;
    private double bestCertificate = Double.POSITIVE_INFINITY;
    private long lastProgress;

    Solve(int index, Task task, int slot) {
        this.index = index;
        this.task = task;
        this.slot = slot;
        laneOf = new int[task.scheme().maxCopies()];
        bound = task.goal().bound();
    }

    /** Takes in a round. Returns why the task ends, or null if its scheme is to give the next orders. */
    @Nullable
    Ending review(Reading[] readings, int stepsPerRound) {
        boolean first = copies == null;
        Goal goal = task.goal();
        if (copies == null) {
            copies = new Copies(laneOf, task.scheme().checkpoints(), readings[laneOf[0]].objective);
            bestLane = laneOf[0];
        } else {
            rounds++;
            bestLane = Stage.Move.KEEP;
        }
        int converged = Stage.Move.KEEP;
        for (int copy = 0; copy < copies.count(); copy++) {
            if (!copies.live(copy)) {
                continue;
            }
            Reading reading = readings[laneOf[copy]];
            iterations += first ? 0 : stepsPerRound;
            if (reading.moved && !first) {
                copies.observe(copy, reading.objective, reading.change, reading.overshot);
            }
            note(laneOf[copy], reading);
            if (reading.moved && reading.certificate == Double.NEGATIVE_INFINITY) {
                bestLane = laneOf[copy];
                return Ending.UNBOUNDED;
            }
            converged = reading.moved && goal.tolerance() > 0 && reading.certificate <= goal.tolerance()
                    ? laneOf[copy]
                    : converged;
        }
        copies.rebase(bound);
        if (converged != Stage.Move.KEEP) {
            bestLane = converged;
            return Ending.CONVERGED;
        }
        double gap = goal.gap(bestObjective, bound);
        if (goal.tolerance() > 0 && Math.max(gap, bestViolation) <= goal.tolerance()) {
            return Ending.CONVERGED;
        }
        if (rounds >= goal.maxRounds()) {
            return Ending.ROUND_LIMIT;
        }
        // A point below the bound shows that the price of violating a constraint is too low.
        boolean underpriced = bestViolation > 0 && gap < -Math.max(1e-13, goal.tolerance());
        boolean idle = goal.tolerance() > 0
                && Double.isFinite(bestCertificate)
                && rounds - lastProgress > Math.max(PATIENCE, lastProgress);
        return underpriced || idle ? Ending.STALLED : null;
    }

    Work work(long productsPerRound) {
        return new Work(rounds, iterations, laneRounds * productsPerRound);
    }

    Outcome outcome(double[] point, Ending ending, long productsPerRound) {
        return new Outcome(point, ending, work(productsPerRound), bestObjective, bound);
    }

    void giveOrders(Copies seen) {
        if (rounds == 0) {
            task.scheme().start(seen);
        } else {
            task.scheme().review(seen);
        }
    }

    private void note(int lane, Reading reading) {
        bound = reading.bound > bound ? reading.bound : bound;
        if (!reading.moved) {
            return;
        }
        // Once objectives differ only by rounding, the certificate is the better judge.
        double noise = Double.isInfinite(reading.certificate) ? 0 : 1e-14 * Math.abs(reading.objective);
        boolean lower = reading.objective < bestObjective - noise;
        boolean tighter = reading.certificate < bestCertificate;
        if (lower
                || reading.objective <= bestObjective + noise && (tighter || Double.isInfinite(reading.certificate))) {
            bestLane = lane;
            bestViolation = reading.violation;
        }
        if (lower || tighter) {
            lastProgress = rounds;
        }
        bestObjective = reading.objective < bestObjective ? reading.objective : bestObjective;
        bestCertificate = tighter ? reading.certificate : bestCertificate;
    }
}
