package dev.reprise.solve.host;

/** What a fit's Newton steps do once they go too far: each is cut short, and those that follow a deep cut are damped. */
final class Caution {
    /** What each retreat divides a step by. */
    static final int CUT = 3;

    private static final int MOST_RETREATS = 40;
    private static final int RETREATS_TO_DAMP = 4;

    private final boolean damps;
    private double damping;
    private int retreats;
    private int earlierRetreats;

    Caution(boolean damps) {
        this.damps = damps;
    }

    /** Levenberg and Marquardt's. A damped step proves nothing. */
    double damping() {
        return damping;
    }

    /** Returns whether the step may still be tried shorter. */
    boolean retreat() {
        return ++retreats <= MOST_RETREATS;
    }

    /** A far row shows no curvature until the point is nearly upon it. So for a while a step that was cut counts as progress, however little it gains. */
    boolean approachesFarRow() {
        return retreats > 0 && earlierRetreats + retreats <= 3 * MOST_RETREATS;
    }

    /**
     * Ends a step, whose model had a {@code curvature} along it. After a deep cut the damping is what would have made the step that
     * short. It then fades, and ends once a damped step is of no {@code use}.
     */
    void accept(double curvature, boolean use) {
        if (!damps || damping > 0 && !use) {
            damping = 0;
        } else if (retreats < (damping > 0 ? 1 : RETREATS_TO_DAMP)) {
            damping /= 4;
        } else {
            damping = curvature * Math.pow(CUT, retreats);
        }
        earlierRetreats += retreats;
        retreats = 0;
    }
}
