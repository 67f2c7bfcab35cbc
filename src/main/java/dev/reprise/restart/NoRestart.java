package dev.reprise.restart;

/** One copy, left alone. */
public record NoRestart(double accuracy) implements Scheme {
    @Override
    public int maxCopies() {
        return 1;
    }

    @Override
    public void start(Copies copies) {
        copies.restart(0, 0, accuracy);
    }

    @Override
    public void review(Copies copies) {}
}
