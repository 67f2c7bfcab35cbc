package dev.reprise.restart;

import java.util.Arrays;

/**
 * Renegar and Grimmer's Sync‖FOM. A copy restarts when its own point, or the one in its inbox, meets its target; it then
 * sends that point to the copy below, which sees it a round later. The top copy sends, but never restarts.
 *
 * <p>Several of these, each on a part of the ladder and at its own pace, make Async‖FOM: the lowest copy of one posts to
 * the highest of the next.
 */
public final class SyncRestart implements Scheme {
    private final Ladder ladder;
    private final boolean hasTop;
    private final boolean hasBottom;
    private final int[] inbox;
    /** The flags say which ends of the whole ladder this part has. */
    public SyncRestart(Ladder ladder, boolean hasTop, boolean hasBottom) {
        this.ladder = ladder;
        this.hasTop = hasTop;
        this.hasBottom = hasBottom;
        inbox = new int[ladder.rungs()];
    }

    @Override
    public int maxCopies() {
        return ladder.rungs();
    }

    @Override
    public int checkpoints() {
        return 2 * ladder.rungs() + 2;
    }

    @Override
    public void start(Copies copies) {
        Arrays.fill(inbox, Copies.NONE);
        ladder.startAll(copies);
    }

    @Override
    public void review(Copies copies) {
        int highest = inbox.length - 1;
        inbox[highest] = copies.received();
        // Upward, so that each inbox is emptied before it is filled.
        for (int copy = 0; copy <= highest; copy++) {
            int message = inbox[copy];
            inbox[copy] = Copies.NONE;
            boolean adopts = message != Copies.NONE && copies.checkpointGain(copy, message) > copies.gain(copy, copy);
            if ((adopts ? copies.checkpointGain(copy, message) : copies.gain(copy, copy)) < ladder.due(copy)) {
                continue;
            }
            if (adopts) {
                copies.restartFromCheckpoint(copy, message, ladder.target(copy));
            } else if (hasTop && copy == highest) {
                copies.designate(copy);
            } else {
                copies.restart(copy, copy, ladder.target(copy));
            }
            if (copy > 0 || !hasBottom) {
                send(copies, copy, adopts ? copies.retain(message) : copies.keep(copy));
            }
        }
    }

    private void send(Copies copies, int from, int checkpoint) {
        if (from > 0) {
            inbox[from - 1] = checkpoint;
        } else {
            copies.post(checkpoint);
        }
    }
}
