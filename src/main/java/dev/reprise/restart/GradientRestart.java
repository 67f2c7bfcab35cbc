package dev.reprise.restart;

/** O'Donoghue and Candès's gradient test: drop the momentum when it carries a step uphill. */
public record GradientRestart(double accuracy) implements Scheme {
    @Override
    public int maxCopies() {
        return 1;
    }

    @Override
    public void start(Copies copies) {
        copies.restart(0, 0, accuracy);
    }

    @Override
    public void review(Copies copies) {
        if (copies.overshot(0)) {
            copies.restart(0, 0, accuracy);
        }
    }
}
