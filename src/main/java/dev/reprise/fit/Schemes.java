package dev.reprise.fit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.method.Nesta;
import dev.reprise.method.Smoothing;
import dev.reprise.restart.BroadcastRestart;
import dev.reprise.restart.DynamicRestart;
import dev.reprise.restart.GradientRestart;
import dev.reprise.restart.Grid;
import dev.reprise.restart.Ladder;
import dev.reprise.restart.LowerBoundRestart;
import dev.reprise.restart.NoRestart;
import dev.reprise.restart.PolyakRestart;
import dev.reprise.restart.Scheme;
import dev.reprise.restart.SequentialRestart;
import dev.reprise.restart.SharpnessRestart;
import dev.reprise.restart.SyncRestart;
import java.util.List;
import java.util.stream.IntStream;

/** Builds one problem's restart scheme from the options. */
final class Schemes {
    /** A gap shrinks like the root of a smooth objective's error, so targets must go far below the tolerance. */
    private static final double COARSEST_FLOOR = 1e-16;

    private static final double FINEST_FLOOR = 1e-28;

    /** What a lone copy aims at, over the span, if its steps depend on that. */
    private static final double LONE_ACCURACY = 1e-3;

    /** Where the method ignores the target, a steep ladder does as well as a ratio of 2 with fewer lanes. */
    private static final double STEEP_RATIO = 8;

    /** The sharpness search runs as many candidates at once as keep a round to about this many values. */
    private static final double SEARCH_VALUES = 1e6;

    private final Session session;
    private final Solver solver;
    private final Pairing pairing;
    private final Subject subject;
    private final int problem;
    private final double first;

    /** A bound on how far the objective can fall from {@code first}. */
    final double span;

    Schemes(Session session, Subject subject, int problem, double first) {
        this.session = session;
        this.subject = subject;
        this.problem = problem;
        this.first = first;
        solver = session.solver;
        pairing = session.pairing;
        BadInputException.require(
                solver.floor == null || solver.floor < first,
                "the floor " + solver.floor + " is not below the objective, which starts at " + first);
        span = Math.max(
                Double.MIN_NORMAL,
                solver.floor != null
                        ? first - solver.floor
                        : session.family.hasFloor()
                                ? first
                                : solver.optimum != null && solver.optimum < first
                                        ? first - solver.optimum
                                        : Math.abs(first)
                                                + subject.slope()
                                                        * subject.distance().applyAsDouble(problem));
    }

    /** One scheme, or one for each of the groups that run at their own pace. */
    List<Scheme> create() {
        double lone = solver.epsilon == null
                        && pairing.aims()
                        && !(pairing.method() == Algorithm.UNIVERSAL && session.family.smooth())
                ? LONE_ACCURACY * span
                : finest();
        return switch (pairing.restart()) {
            case NONE, HPE -> List.of(new NoRestart(lone));
            case GRADIENT -> List.of(new GradientRestart(lone));
            case POLYAK -> List.of(new PolyakRestart(requireNonNull(solver.optimum)));
            case SYNC -> List.of(new SyncRestart(ladder(2), true, true));
            case BROADCAST -> List.of(new BroadcastRestart(ladder(2)));
            case SEQUENTIAL -> List.of(new SequentialRestart(ladder(2)));
            case ASYNC -> groups(ladder(2));
            case DYNAMIC -> List.of(dynamic());
            case LOWER_BOUND -> List.of(lowerBound());
            case SHARPNESS -> List.of(sharpness());
        };
    }

    private double finest() {
        double tolerance = session.tolerance;
        double fraction = session.family.smooth() || session.family == Family.OBJECTIVE
                ? Math.max(FINEST_FLOOR, Math.min(COARSEST_FLOOR, 1e-4 * tolerance * tolerance))
                : Math.max(1e-15, 1e-3 * tolerance);
        return solver.epsilon != null ? solver.epsilon : Math.max(Double.MIN_NORMAL, fraction * span);
    }

    /** Targets ε/2, ε, 2ε, …. So many copies with no ε are spread over the whole range. */
    private Ladder ladder(double ratio) {
        double lowest = finest() / 2;
        if (solver.copies == null) {
            return Ladder.geometric(lowest, ratio, span);
        }
        double spread =
                solver.epsilon != null ? ratio : Math.max(2, StrictMath.pow(span / lowest, 1.0 / solver.copies));
        return Ladder.geometric(lowest, spread, Double.POSITIVE_INFINITY).slice(0, solver.copies);
    }

    /** {@code --copies} is how many it starts with. */
    private Scheme dynamic() {
        double lowest = finest() / 2;
        Ladder ladder = solver.doublyExponential
                ? Ladder.doublyExponential(lowest, 2, span)
                : Ladder.geometric(
                        lowest, pairing.aims() || solver.plain && solver.epsilon != null ? 2 : STEEP_RATIO, span);
        // A lone copy that aims at the finest target would take short steps for a long time.
        return new DynamicRestart(
                ladder, solver.copies != null ? solver.copies : pairing.aims() && !solver.plain ? ladder.rungs() : 1);
    }

    private List<Scheme> groups(Ladder ladder) {
        int count = Math.min(ladder.rungs(), Math.max(2, Math.min(4, solver.threads)));
        return IntStream.range(0, count)
                .<Scheme>mapToObj(k -> new SyncRestart(
                        ladder.slice(ladder.rungs() * k / count, ladder.rungs() * (k + 1) / count),
                        k == count - 1,
                        k == 0))
                .toList();
    }

    private Scheme lowerBound() {
        double floor = requireNonNullElse(solver.floor, 0.0);
        double relative = solver.epsilon != null
                ? solver.epsilon
                : solver.tolerance != null && solver.tolerance > 0 ? solver.tolerance : LONE_ACCURACY;
        return switch (pairing.method()) {
            case SUBGRADIENT, BUNDLE -> LowerBoundRestart.twoSteps(floor, relative);
            case SMOOTHING -> LowerBoundRestart.twoSmoothings(floor, relative, Smoothing.SHARE);
            case NESTA -> LowerBoundRestart.twoSmoothings(floor, relative, Nesta.SHARE);
            default -> LowerBoundRestart.simple(floor, relative);
        };
    }

    /** Without constants from the user, the default search measures errors and distances against the problem's own. */
    private Scheme sharpness() {
        boolean ownUnits = !solver.plain && solver.alpha == null && solver.alpha0 == null;
        double alpha = solver.alpha != null
                ? solver.alpha
                : solver.alpha0 != null ? solver.alpha0 : ownUnits ? 1 : session.sharpness;
        double beta = solver.beta != null
                ? solver.beta
                : solver.beta0 != null ? solver.beta0 : session.family.smooth() ? 2 : 1;
        double distance = Math.max(Double.MIN_NORMAL, subject.distance().applyAsDouble(problem));
        Grid grid = new Grid(
                alpha,
                solver.alpha != null,
                beta,
                solver.beta != null,
                Methods.cost(pairing.method(), subject, problem, span),
                Methods.distancePower(pairing.method(), subject),
                ownUnits ? span : 1,
                ownUnits ? distance : 1);
        boolean learns = pairing.method() == Algorithm.PDHG && !solver.plain;
        int sideBySide = solver.copies != null
                ? solver.copies
                : (int) Math.max(
                        learns ? 1 : 2,
                        Math.min(
                                learns ? 4 : 16,
                                SEARCH_VALUES
                                        / subject.problems().count()
                                        / subject.problems().dimension()));
        return new SharpnessRestart(grid, first - span, sideBySide, solver.plain, learns);
    }
}
