package dev.reprise.restart;

/**
 * Freund and Lu, Algorithms 3 to 5. Each copy aims at its own fraction of the height above a strict lower bound. When a
 * leading copy has brought that height down by a fixed ratio, all restart at its point.
 */
public final class LowerBoundRestart implements Scheme {
    private static final double ROOT_E = Math.sqrt(Math.E);
    private static final double COARSE = 0.9;
    private static final double SMOOTHED = 1.0 / 8;
    private final double floor;
    private final double ratio;
    private final int leaders;
    private final double[] fractions;
    private double height;

    private LowerBoundRestart(double floor, double ratio, int leaders, double... fractions) {
        this.floor = floor;
        this.ratio = ratio;
        this.leaders = leaders;
        this.fractions = fractions;
    }
    /** Algorithm 3: two subgradient runs, of which either may lead. */
    public static Scheme twoSteps(double floor, double relative) {
        return new LowerBoundRestart(
                floor, 1 / ROOT_E, 2, relative / (1 + relative) / ROOT_E, COARSE / (1 + COARSE) / ROOT_E);
    }
    /** Algorithm 4: a coarse smoothing leads a fine one. The method's smoothing moves the objective by {@code share} of its aim. */
    public static Scheme twoSmoothings(double floor, double relative, double share) {
        return new LowerBoundRestart(floor, 0.5, 1, SMOOTHED / share, SMOOTHED * relative / share);
    }
    /** Algorithm 5: one copy. */
    public static Scheme simple(double floor, double relative) {
        return new LowerBoundRestart(floor, 0.5, 1, relative / (1 + relative) / 2);
    }

    @Override
    public int maxCopies() {
        return fractions.length;
    }

    @Override
    public void start(Copies copies) {
        restartAll(copies, 0);
    }

    @Override
    public void review(Copies copies) {
        for (int copy = 0; copy < leaders; copy++) {
            if (copies.value(copy) - floor <= ratio * height && copies.value(copy) > floor) {
                restartAll(copies, copy);
                return;
            }
        }
    }

    private void restartAll(Copies copies, int from) {
        height = Math.max(Double.MIN_NORMAL, copies.value(from) - floor);
        for (int copy = 0; copy < fractions.length; copy++) {
            copies.restart(copy, from, fractions[copy] * height);
        }
    }
}
