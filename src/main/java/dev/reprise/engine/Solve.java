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
    private double bestObjective = Double.POSITIVE_INFINITY;
    private double bestCertificate = Double.POSITIVE_INFINITY;
    private long lastProgress;

    Solve(int index, Task task, int slot) {
        this.index = index;
        this.task = task;
        this.slot = slot;
        laneOf = new int[task.scheme().maxCopies()];
    }

    /** Takes in a round. Returns why the task ends, or null once its scheme has given the next orders. */
    @Nullable
    Ending review(Reading[] readings) {
        boolean first = copies == null;
        if (copies == null) {
            copies = new Copies(laneOf.length, readings[laneOf[0]].objective);
            bestLane = laneOf[0];
        } else {
            rounds++;
            bestLane = Stage.Move.KEEP;
        }
        int converged = Stage.Move.KEEP;
        for (int copy = 0; copy < copies.count(); copy++) {
            if (copies.live(copy)) {
                Reading reading = readings[laneOf[copy]];
                if (!first) {
                    iterations++;
                    copies.observe(copy, reading.objective, reading.change, reading.overshot);
                }
                note(laneOf[copy], reading);
                converged = task.tolerance() > 0 && reading.certificate <= task.tolerance() ? laneOf[copy] : converged;
            }
        }
        if (converged != Stage.Move.KEEP) {
            bestLane = converged;
            return Ending.CONVERGED;
        }
        if (rounds >= task.maxRounds()) {
            return Ending.ROUND_LIMIT;
        }
        if (task.tolerance() > 0
                && Double.isFinite(bestCertificate)
                && rounds - lastProgress > Math.max(PATIENCE, lastProgress)) {
            return Ending.STALLED;
        }
        copies.rebase();
        if (first) {
            task.scheme().start(copies);
        } else {
            task.scheme().review(copies);
        }
        return null;
    }

    private void note(int lane, Reading reading) {
        // Once objectives differ only by rounding, the certificate is the better judge.
        double noise = 1e-14 * Math.abs(reading.objective);
        boolean lower = reading.objective < bestObjective - noise;
        boolean tighter = reading.certificate < bestCertificate;
        if (lower
                || reading.objective <= bestObjective + noise && (tighter || Double.isInfinite(reading.certificate))) {
            bestLane = lane;
        }
        if (lower || tighter) {
            lastProgress = rounds;
        }
        bestObjective = reading.objective < bestObjective ? reading.objective : bestObjective;
        bestCertificate = tighter ? reading.certificate : bestCertificate;
    }
}
