package dev.reprise.restart;

/**
 * Sync‖FOM with the copies taking turns from the top down, so that a message arrives within the same turn. No choice in
 * a turn depends on a step of that turn, so a round carries out a whole one.
 */
public record SequentialRestart(Ladder ladder) implements Scheme {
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
        int message = Copies.NONE;
        for (int copy = ladder.rungs() - 1; copy >= 0; copy--) {
            int better =
                    message != Copies.NONE && copies.gain(copy, message) > copies.gain(copy, copy) ? message : copy;
            message = copies.gain(copy, better) >= ladder.due(copy) ? better : Copies.NONE;
            if (message != Copies.NONE && copy == ladder.rungs() - 1) {
                copies.designate(copy);
            } else if (message != Copies.NONE) {
                copies.restart(copy, message, ladder.target(copy));
            }
        }
    }
}
