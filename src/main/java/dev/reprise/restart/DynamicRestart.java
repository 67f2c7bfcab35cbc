package dev.reprise.restart;

/**
 * Wu and Grimmer, Algorithm 1. Every copy whose target the round's best point meets restarts there; when the highest
 * does, the next one is launched. The ladder ends above the first gap, where no copy can restart.
 */
public record DynamicRestart(Ladder ladder, int firstCopies) implements Scheme {
    @Override
    public int maxCopies() {
        return ladder.rungs();
    }

    @Override
    public void start(Copies copies) {
        ladder.slice(0, Math.min(firstCopies, ladder.rungs())).startAll(copies);
    }

    @Override
    public void review(Copies copies) {
        int best = copies.best();
        int highest = copies.count() - 1;
        for (int copy = 0; copy <= highest; copy++) {
            if (copies.gain(copy, best) >= ladder.due(copy)) {
                copies.restart(copy, best, ladder.target(copy));
                if (copy == highest && highest + 1 < ladder.rungs()) {
                    copies.restart(highest + 1, best, ladder.target(highest + 1));
                }
            }
        }
    }
}
