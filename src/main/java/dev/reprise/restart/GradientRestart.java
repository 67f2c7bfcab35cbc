package dev.reprise.restart;

/**
 * One copy, which restarts when its method's own test says so: O'Donoghue and Candès's gradient test, or for the primal-dual
 * method the fall of its residual. {@code firstRadius} is a guess at the first distance from the optimum, or 0.
 */
public record GradientRestart(double accuracy, double firstRadius) implements Scheme {
    public GradientRestart(double accuracy) {
        this(accuracy, 0);
    }

    @Override
    public int maxCopies() {
        return 1;
    }

    @Override
    public boolean followsTest() {
        return true;
    }

    @Override
    public void start(Copies copies) {
        copies.restart(0, 0, accuracy).radius = firstRadius;
    }

    @Override
    public void review(Copies copies) {
        if (copies.overshot(0)) {
            copies.restart(0, 0, accuracy);
        }
    }
}
