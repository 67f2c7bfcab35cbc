package dev.reprise.restart;

/** Renegar and Grimmer, section 3. With the optimum known, one copy aims at half its error, and restarts when it gains that. */
public final class PolyakRestart implements Scheme {
    private final double optimum;
    private double target;

    public PolyakRestart(double optimum) {
        this.optimum = optimum;
    }

    @Override
    public int maxCopies() {
        return 1;
    }

    @Override
    public void start(Copies copies) {
        target = Math.max(Double.MIN_NORMAL, (copies.value(0) - optimum) / 2);
        copies.restart(0, 0, target);
    }

    @Override
    public void review(Copies copies) {
        if (copies.gain(0, 0) >= target && copies.value(0) > optimum) {
            start(copies);
        }
    }
}
