package dev.reprise.restart;

/** Sync‖FOM with every copy sending every point to all the others, as in Renegar and Grimmer's experiments. */
public record BroadcastRestart(Ladder ladder) implements Scheme {
    @Override
    public int maxCopies() {
        return ladder.rungs();
    }

    @Override
    public void start(Copies copies) {
        ladder.startAll(copies);
    }

    @Override
    public void review(Copies copies) {
        int best = copies.best();
        for (int copy = 0; copy < ladder.rungs() - 1; copy++) {
            if (copies.gain(copy, best) >= ladder.due(copy)) {
                copies.restart(copy, best, ladder.target(copy));
            }
        }
    }
}
