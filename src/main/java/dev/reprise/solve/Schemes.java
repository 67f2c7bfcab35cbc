package dev.reprise.solve;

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
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleBinaryOperator;
import java.util.stream.IntStream;

/** Builds one problem's restart scheme from the options. */
public final class Schemes {
    /** A gap shrinks like the root of a smooth objective's error, so targets must go far below the tolerance. */
    private static final double COARSEST_FLOOR = 1e-16;

    private static final double FINEST_FLOOR = 1e-28;

    /** The least share of the objective that a step is sure to show as a gain. */
    private static final double VISIBLE = 1e-13;

    /** Wu and Grimmer's Corollary 4.3 needs a base below 3/2 − 1/p, for growth of the order p. */
    private static final double SLOW_BASE = 1.25;

    /** What a lone copy aims at, over the span, if its steps depend on that. */
    private static final double LONE_ACCURACY = 1e-3;

    /** Where the method ignores the target, a steep ladder does as well as a ratio of 2 with fewer lanes. */
    private static final double STEEP_RATIO = 8;

    /** The sharpness search runs as many candidates at once as keep a round to about this many values. */
    private static final double SEARCH_VALUES = 1e6;

    private final Context context;
    private final Settings settings;
    private final Tuning tuning;
    private final Pairing pairing;
    private final ProblemSet problemSet;
    private final int problem;
    private final double first;
    private final int room;
    private final int stepsPerRound;

    /** A bound on how far the objective can fall from {@code first}. */
    final double span;

    Schemes(Context context, ProblemSet problemSet, int problem, double first) {
        this(context, problemSet, problem, first, Integer.MAX_VALUE, 1);
    }

    /** For an engine that has {@code room} for so many copies, and whose rounds take so many steps. */
    public Schemes(Context context, ProblemSet problemSet, int problem, double first, int room, int stepsPerRound) {
        this.room = room;
        this.stepsPerRound = stepsPerRound;
        this.context = context;
        this.problemSet = problemSet;
        this.problem = problem;
        this.first = first;
        settings = context.settings();
        tuning = context.tuning();
        pairing = context.pairing();
        Refusal.require(
                tuning.floor() == null || tuning.floor() < first,
                "the floor " + tuning.floor() + " is not below the objective, which starts at " + first);
        span = Math.max(
                Double.MIN_NORMAL,
                tuning.floor() != null
                        ? first - tuning.floor()
                        : context.kind().hasFloor()
                                ? first
                                : tuning.optimum() != null && tuning.optimum() < first
                                        ? first - tuning.optimum()
                                        : Math.abs(first)
                                                + problemSet.slope()
                                                        * problemSet.distance().applyAsDouble(problem));
    }

    /** One scheme, or one for each of the groups that run at their own pace. */
    List<Scheme> create() {
        return pairing.restart() == SchemeName.ASYNC ? groups(ladder(2)) : List.of(inOneBatch());
    }

    /** Groups that share a batch share its pace too, which makes the asynchronous scheme the synchronous one. */
    public Scheme inOneBatch() {
        double lone = tuning.epsilon() == null
                        && pairing.aims()
                        && !(pairing.method() == MethodName.UNIVERSAL
                                && context.kind().smooth())
                ? LONE_ACCURACY * span
                : finest();
        return switch (pairing.restart()) {
            case NONE, HPE -> new NoRestart(lone);
            case GRADIENT ->
                new GradientRestart(
                        lone,
                        pairing.method() == MethodName.PDHG
                                ? problemSet.distance().applyAsDouble(problem)
                                : 0);
            case POLYAK -> new PolyakRestart(requireNonNull(tuning.optimum()));
            case SYNC, ASYNC -> new SyncRestart(ladder(2).thinnedTo(room), true, true);
            case BROADCAST -> new BroadcastRestart(ladder(2).thinnedTo(room));
            case SEQUENTIAL -> new SequentialRestart(ladder(2).thinnedTo(room));
            case DYNAMIC -> dynamic();
            case LOWER_BOUND -> lowerBound();
            case SHARPNESS -> sharpness();
        };
    }

    private double finest() {
        double tolerance = context.tolerance();
        double fraction = context.kind().smooth() || context.kind() == ProblemKind.OBJECTIVE
                ? Math.max(FINEST_FLOOR, Math.min(COARSEST_FLOOR, 1e-4 * tolerance * tolerance))
                : Math.max(1e-15, 1e-3 * tolerance);
        return tuning.epsilon() != null ? tuning.epsilon() : Math.max(Double.MIN_NORMAL, fraction * span);
    }

    /** Targets ε/2, ε, 2ε, …. So many copies with no ε are spread over the whole range. */
    private Ladder ladder(double ratio) {
        double lowest = finest() / 2;
        if (tuning.copies() == null) {
            return Ladder.geometric(lowest, ratio, span);
        }
        double spread =
                tuning.epsilon() != null ? ratio : Math.max(2, StrictMath.pow(span / lowest, 1.0 / tuning.copies()));
        return Ladder.geometric(lowest, spread, Double.POSITIVE_INFINITY).slice(0, tuning.copies());
    }

    /** {@code --copies} is how many it starts with. */
    private Scheme dynamic() {
        double lowest = finest() / 2;
        Ladder ladder = tuning.doublyExponential()
                ? Ladder.doublyExponential(lowest, SLOW_BASE, span)
                : Ladder.geometric(
                        lowest, pairing.aims() || settings.plain() && tuning.epsilon() != null ? 2 : STEEP_RATIO, span);
        ladder = ladder.thinnedTo(room);
        // A lone copy that aims at the finest target would take short steps for a long time, or ones that are lost in
        // rounding.
        int unseen = (int) Arrays.stream(ladder.targets())
                .filter(target -> target < VISIBLE * Math.abs(first))
                .count();
        return new DynamicRestart(
                ladder,
                tuning.copies() != null
                        ? tuning.copies()
                        : !pairing.aims() ? 1 : settings.plain() ? unseen + 1 : ladder.rungs());
    }

    private List<Scheme> groups(Ladder ladder) {
        int count = Math.min(ladder.rungs(), Math.max(2, Math.min(4, settings.threads())));
        return IntStream.range(0, count)
                .<Scheme>mapToObj(k -> new SyncRestart(
                        ladder.slice(ladder.rungs() * k / count, ladder.rungs() * (k + 1) / count),
                        k == count - 1,
                        k == 0))
                .toList();
    }

    private Scheme lowerBound() {
        double floor = requireNonNullElse(tuning.floor(), 0.0);
        double relative = tuning.epsilon() != null
                ? tuning.epsilon()
                : settings.tolerance() != null && context.tolerance() > 0 ? context.tolerance() : LONE_ACCURACY;
        return switch (pairing.method()) {
            case SUBGRADIENT, BUNDLE -> LowerBoundRestart.twoSteps(floor, relative);
            case SMOOTHING -> LowerBoundRestart.twoSmoothings(floor, relative, Smoothing.SHARE);
            case NESTA -> LowerBoundRestart.twoSmoothings(floor, relative, Nesta.SHARE);
            default -> LowerBoundRestart.simple(floor, relative);
        };
    }

    /** Without constants from the user, the default search measures errors and distances against the problem's own. */
    private Scheme sharpness() {
        boolean ownUnits = !settings.keepsUnknowns();
        double alpha = tuning.alpha() != null
                ? tuning.alpha()
                : tuning.alpha0() != null ? tuning.alpha0() : ownUnits ? 1 : problemSet.sharpness();
        double beta = tuning.beta() != null
                ? tuning.beta()
                : tuning.beta0() != null ? tuning.beta0() : context.kind().smooth() ? 2 : 1;
        double distance = Math.max(Double.MIN_NORMAL, problemSet.distance().applyAsDouble(problem));
        DoubleBinaryOperator steps = Methods.cost(pairing.method(), problemSet, problem, span);
        Grid grid = new Grid(
                alpha,
                tuning.alpha() != null,
                beta,
                tuning.beta() != null,
                (delta, epsilon) -> steps.applyAsDouble(delta, epsilon) / stepsPerRound,
                Methods.distancePower(pairing.method(), problemSet),
                ownUnits ? span : 1,
                ownUnits ? distance : 1);
        boolean learns = pairing.method() == MethodName.PDHG && !settings.plain();
        int sideBySide = tuning.copies() != null
                ? tuning.copies()
                : (int) Math.max(
                        learns ? 1 : 2,
                        Math.min(
                                learns ? 4 : 16,
                                SEARCH_VALUES
                                        / problemSet.problems().count()
                                        / problemSet.problems().dimension()));
        return new SharpnessRestart(grid, first - span, Math.min(room, sideBySide), settings.plain(), learns);
    }
}
