package dev.reprise.fit;

import dev.reprise.restart.DynamicRestart;
import dev.reprise.restart.GradientRestart;
import dev.reprise.restart.Ladder;
import dev.reprise.restart.NoRestart;
import dev.reprise.restart.Scheme;
import java.util.Arrays;

/** Builds a problem's restart scheme from the options. */
final class Schemes {
    /** A gap shrinks like the root of the objective's error, so targets must go far below the tolerance. */
    private static final double COARSEST_FLOOR = 1e-16;

    private static final double FINEST_FLOOR = 1e-28;

    /** Where the method ignores the target, a steep ladder does as well as a ratio of 2 with fewer lanes. */
    private static final double STEEP_RATIO = 8;

    private Schemes() {}

    /** {@code span} bounds how far the objective can fall from the first point. */
    static Scheme create(Solver solver, double tolerance, double span) {
        double floor = Math.max(FINEST_FLOOR, Math.min(COARSEST_FLOOR, 1e-4 * tolerance * tolerance));
        double finest = solver.epsilon != null ? solver.epsilon : Math.max(Double.MIN_NORMAL, floor * span);
        return switch (solver.restart == null ? Restart.GRADIENT : solver.restart) {
            case NONE -> new NoRestart(finest);
            case GRADIENT -> new GradientRestart(finest);
            case DYNAMIC -> {
                Ladder ladder = Ladder.geometric(finest / 2, STEEP_RATIO, span);
                yield new DynamicRestart(
                        solver.copies == null
                                ? ladder
                                : new Ladder(Arrays.copyOf(ladder.targets(), Math.min(ladder.rungs(), solver.copies))));
            }
        };
    }
}
