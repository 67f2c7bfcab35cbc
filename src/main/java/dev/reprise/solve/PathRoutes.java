package dev.reprise.solve;

import static dev.reprise.solve.Routes.ACTIVE_SET_SECONDS;
import static dev.reprise.solve.Routes.LANE_STEPS;
import static dev.reprise.solve.Routes.NEVER;
import static dev.reprise.solve.Routes.STEP_STAGES;
import static dev.reprise.solve.Routes.WINDOW_ROUNDS;
import static dev.reprise.solve.Routes.lanes;
import static dev.reprise.solve.Routes.passes;

import dev.reprise.device.Device;
import dev.reprise.device.Speeds;
import java.util.stream.Stream;

/** The estimates for the routes of a regression's path. */
public record PathRoutes(Routes routes) {
    /** What the host takes on any path, for each fit and column. */
    private static final double SCAN_SECONDS = 5e-9;

    /** What any solve takes to state its problems and record its batches; and a lone lane for each term of its Gram matrix. */
    private static final double SET_UP_SECONDS = 4e-4;

    private static final double LANE_TERM_SECONDS = 5e-10;

    /** A small fetch, with its allocations and its wait, takes as long as so many bytes. */
    private static final double FETCH_BYTES = 2e6;

    /** The host's and the device's work on one unknown, in a check of a window. */
    private static final double UNKNOWN_SECONDS = 2e-7;

    private static final double REFACTOR_SECONDS = 3.2e-9;

    /** The active set's time to factor all its members anew, over the cube of its set. */
    private static final double NEW_FACTOR_SECONDS = 3e-11;

    /** A window's penalties, and the rounds that it typically takes. */
    private static final int WINDOW_LANES = 16;
    /** The sweeps that a penalty typically takes, a sweep's time for each value, and how many times as long sparse rounds take as their arithmetic would. */
    private static final int WINDOW_SWEEPS = 25;

    private static final double DENSE_ENTRY_SECONDS = 1e-10;
    private static final double SPARSE_ENTRY_SECONDS = 6e-10;
    private static final int SPARSE_ROUNDS = 4;

    /** Copies of the columns, and the checks that an exact solve would spare. */
    private static final double DESCENT_SET_UP_SECONDS = 4e-3;

    /** The room for a window's Gram matrix, its factor and their growth, in full squares. */
    private static final double WINDOW_COPIES = 3;

    /** The rounds, or the Newton steps, that a quantile fit typically takes. */
    private static final int QUANTILE_ROUNDS = 110;

    private static final int ROUNDED_STEPS = 40;

    /** The Newton steps that a slow fit takes to be refined. */
    private static final int REFINING_STEPS = 30;

    /** The interior-point method's steps for a fit, and what each takes for a row besides its products. */
    private static final int INTERIOR_STEPS = 12;

    private static final double INTERIOR_ROW_SECONDS = 3e-8;

    /** How long the certificates of untouched fits may take, and what a family's formulas take for a row in one lane. */
    private static final double CLOSING_SECONDS = 0.1;

    private static final double ROW_SECONDS = 1e-8;

    /** Whether fits take Newton steps, and whether some have no L1 term, and so use every column. */
    public record Answers(boolean newton, boolean dense) {}

    /** Whether a regression stays on the device, where the other route fetches gradients and solves its windows on the host. Under a {@code named} method or scheme, that route goes to and fro at every step. */
    public boolean resident(
            Device device, Shape data, int columns, int responses, int fits, Answers answers, boolean named) {
        boolean newton = answers.newton;
        Speeds speeds = data.speeds();
        double set = Math.min(Math.min(columns, data.rows()), answers.dense ? columns : 64 + 2.0 * fits / responses);
        boolean whole = !newton && columns <= Math.min(data.rows(), 4 * set);
        double side = whole ? columns : set;
        double fetched = 4.0 * fits * Double.BYTES * (columns + side * side / WINDOW_LANES)
                + FETCH_BYTES * (whole ? 3.0 + responses : 4.0 * responses + fits / 2.0);
        double host = (newton ? 3 : 1)
                * (fits
                                * (2 * SCAN_SECONDS * columns
                                        + ACTIVE_SET_SECONDS * side * side / 4
                                        + (answers.dense ? newFactor(side) : 0))
                        + (named ? LANE_STEPS : 1) * fetched / speeds.fetchBytesPerSecond());
        double resident = lanes(speeds, fits)
                + LANE_STEPS * 2 * speeds.round(side * side, fits)
                + 600.0 * fits * columns / speeds.bytesPerSecond();
        return !routes.prefers(Route.HOST_PATH, host, Route.RESIDENT_PATH, device.holdsRows() ? resident : NEVER);
    }

    /** Whether one fit is so small that setting a whole solve up would take longer than plain Newton steps do. Any forced route means the whole solve. */
    public boolean fitsInOneLane(long rows, int columns, boolean newton) {
        boolean open = routes.solves == 1 && (routes.forced.isEmpty() || routes.forced.contains(Route.ONE_LANE));
        return open
                && routes.prefers(
                        Route.ONE_LANE,
                        (newton ? 6 : 1) * LANE_TERM_SECONDS * rows * (columns + 8.0) * (columns + 8),
                        Route.FULL_SOLVE,
                        (newton ? 4 : 1) * SET_UP_SECONDS);
    }

    /** The working sets of so many groups of lanes. */
    public record Sets(Shape data, int size, int groups, int lanes) {
        /** Making the Gram matrices, and one step on them. */
        double making(double flops) {
            return 2.0 * data.rows() * size * size * groups / flops;
        }

        double step(double flops, int valueBytes, int stages) {
            return stages * data.speeds().stageSeconds()
                    + (double) size
                            * size
                            * Math.max(
                                    2.0 * lanes / flops,
                                    (double) valueBytes * groups / data.speeds().bytesPerSecond());
        }

        double round(boolean single) {
            Speeds speeds = data.speeds();
            return single
                    ? making(speeds.singleFlopsPerSecond())
                            + LANE_STEPS * step(speeds.singleFlopsPerSecond(), Float.BYTES, STEP_STAGES + 2)
                    : making(speeds.flopsPerSecond())
                            + LANE_STEPS * step(speeds.flopsPerSecond(), Double.BYTES, STEP_STAGES);
        }
    }

    /** Whether sets of twice the size would cost next to nothing more, as they do while each stage is shorter than its launch. */
    public static boolean roomToSpare(Sets sets) {
        return new Sets(sets.data, 2 * sets.size, sets.groups, sets.lanes).round(false) < 1.2 * sets.round(false);
    }

    /** Whether lanes take these large sets from the start, and solve them to the end. That halves the checks. */
    public boolean roomySets(Sets large, int unknowns) {
        Sets lean = new Sets(large.data, large.size / 4, large.groups, large.lanes);
        double check = large.data.pass(large.lanes);
        return routes.prefers(
                Route.ROOMY_SETS,
                unknowns > 2 * large.size ? check + 4 * large.round(false) : NEVER,
                Route.LEAN_SETS,
                2 * (check + lean.round(false)));
    }

    /** Whether lanes step on Gram matrices, which must be of dense data. */
    public boolean setGrams(Device device, Sets sets, boolean dense) {
        boolean fit =
                dense && (double) Double.BYTES * sets.size * sets.size * sets.groups <= device.bytesForLanes() / 2.0;
        return routes.prefers(
                Route.SET_GRAMS,
                fit ? Math.min(sets.round(true), sets.round(false)) : NEVER,
                Route.SET_PRODUCTS,
                LANE_STEPS
                        * (sets.data.pass(sets.lanes) + 4 * sets.data.speeds().stageSeconds()));
    }

    public boolean singleGrams(Sets sets) {
        return !routes.prefers(Route.DOUBLE_GRAMS, sets.round(false), Route.SINGLE_GRAMS, sets.round(true));
    }

    /** Whether fits that have not been worked on each get a pass of their own, for a sharper certificate. */
    public boolean checksEach(Shape data, long fits) {
        return routes.prefers(
                Route.OWN_GAPS,
                passes(data, fits) / 2 + ROW_SECONDS * data.rows() * fits,
                Route.SHARED_BOUND,
                CLOSING_SECONDS);
    }

    /** The columns that a path of so many penalties is likely to use. Those of pure noise enter below about a twentieth of the largest penalty over the root of the rows. */
    private static double support(Shape data, int columns, double penalties, double depth) {
        double deep = columns * 0.05 / (depth * Math.sqrt(data.rows()));
        return Math.min(Math.min(columns, data.rows()), Math.max(deep, 64 + 8 * penalties));
    }

    /** What the windows of a path spend waiting for their checks and their Gram matrices. Newton steps take several times as many. */
    private static double waits(Shape data, double penalties, boolean newton) {
        return (newton ? 24 : 4)
                * Math.ceil(penalties / WINDOW_LANES)
                * data.speeds().waitSeconds();
    }

    /** Whether a pass over a matrix that is streamed is a sum over bands of its rows. That needs room for Gram matrices of any size. */
    public boolean sumsBands(Device device, long rows, int unknowns) {
        return rows >= unknowns && routes.squareFits(device, unknowns, 2);
    }

    /** A regression's problems, for the routes that are chosen before its penalties are known. {@code depth} is the last over the first. */
    public record Paths(
            Shape data, int columns, int responses, int penalties, double depth, int mostNonZeros, boolean newton) {}

    /** Whether paths on a matrix that is dear to read are solved on a cache with room for so many of its columns. */
    public boolean looksAhead(Device device, Paths paths, double capacity) {
        Shape data = paths.data;
        double fits = (double) paths.responses * paths.penalties;
        double support = Math.min(paths.mostNonZeros, support(data, paths.columns, paths.penalties, paths.depth));
        boolean whole = routes.squareFits(device, paths.columns, 4.0 * paths.responses);
        double byGram =
                data.gram(paths.columns, data.rows()) + 2 * data.speeds().waitSeconds() + data.pass(fits);
        double bySets = waits(data, paths.penalties, paths.newton) + passes(data, fits);
        double cached = Math.min(capacity, paths.columns / 2.0);
        boolean outgrown = whole && support > cached || cached < 2;
        double ahead = Routes.STREAMED_PASSES * data.speeds().waitSeconds()
                + data.pass(fits)
                + Double.BYTES
                        * data.entries()
                        * cached
                        / paths.columns
                        / data.speeds().fetchBytesPerSecond();
        return routes.prefers(
                Route.LOOK_AHEAD,
                outgrown && (cached < 2 || !routes.forced.contains(Route.LOOK_AHEAD)) ? NEVER : ahead,
                Route.EVERY_PASS,
                whole && !paths.newton ? Math.min(byGram, bySets) : bySets);
    }

    /** Whether one Gram matrix serves every fold and target, where working sets would need further passes. */
    public boolean wholeGram(Device device, Shape data, int columns, int folds, int responses, int fits, double depth) {
        double set = support(data, columns, fits / (double) responses, depth);
        double support = Math.min(columns, data.rows()) / 2.0;
        double perColumn = fits * support * 2e-9;
        double whole = routes.squareFits(device, columns, 4.0 * folds)
                ? data.gram(columns, data.rows()) / (folds > 1 ? 1 : routes.solves)
                        + columns * perColumn
                        + 4.0 * folds * columns * columns / data.speeds().fetchBytesPerSecond()
                : NEVER;
        double sets = passes(data, fits)
                + waits(data, fits / (double) responses, false)
                + responses * data.gram(columns, data.rows()) * Math.pow(set / columns, 2)
                + set * perColumn;
        return routes.prefers(Route.WHOLE_GRAM, whole, Route.WORKING_SETS, sets);
    }

    /** Whether a window is solved on its set's Gram matrix. {@code data} is that set's, {@code rounds} the most that a visit on its columns has taken, and {@code extra} the seconds of the further checks and factors that this takes. */
    public boolean gramWindow(
            Device device, Shape data, int set, int windows, boolean ridge, long rounds, double extra) {
        return routes.prefers(
                Route.GRAM_WINDOW,
                onGram(device, set, windows, ridge, rounds) + extra,
                Route.COLUMN_WINDOW,
                onColumns(data, rounds));
    }

    private double onGram(Device device, int set, int windows, boolean ridge, long rounds) {
        double slowness = Math.max(1, (double) rounds / WINDOW_ROUNDS);
        return routes.squareFits(device, set, WINDOW_COPIES * windows)
                ? Math.min(activeSet(set, ridge), slowness * gramRounds(device, set))
                : NEVER;
    }

    private static double onColumns(Shape data, long rounds) {
        return Math.max(WINDOW_ROUNDS, rounds) * data.pass(WINDOW_LANES);
    }

    /** A window's set for coordinate descent. It {@code refactors} if each penalty would need a factor of its own, and {@code sweeps} is the most that a visit has taken. */
    public record Descent(Shape data, int set, int windows, boolean sparse, boolean refactors, long sweeps) {}

    /** Whether the host's coordinate descent solves a window, and not either of {@link #gramWindow}'s routes. A forced one of those rules it out. */
    public boolean descends(Device device, Descent work, double extra) {
        Shape data = work.data;
        boolean open = Stream.of(Route.GRAM_WINDOW, Route.COLUMN_WINDOW).noneMatch(routes.forced::contains)
                && 2.0 * Double.BYTES * data.entries() * work.windows < routes.memory / 4.0;
        double sweep =
                2e-6 + 2e-8 * work.set + (work.sparse ? SPARSE_ENTRY_SECONDS : DENSE_ENTRY_SECONDS) * data.entries();
        // Where sweeps on sparse columns are slow, rounds are as much slower.
        long rounds = work.sparse ? work.sweeps * WINDOW_ROUNDS / WINDOW_SWEEPS : work.sweeps;
        return routes.prefers(
                Route.DESCENT,
                open ? DESCENT_SET_UP_SECONDS + Math.max(WINDOW_SWEEPS, work.sweeps) * WINDOW_LANES * sweep : NEVER,
                Route.BATCHED_STEPS,
                Math.min(
                        onGram(device, work.set, work.windows, work.refactors, 0) + extra,
                        (work.sparse ? SPARSE_ROUNDS : 1) * onColumns(data, rounds)));
    }

    /** How many windows have room for Gram matrices of a size at the same time; at least one. */
    public int windowsThatFit(double set) {
        return (int) Math.max(1, Math.pow(largestGram(1) / set, 2));
    }

    /** The most columns that each of so many windows can have a Gram matrix of. */
    public int largestGram(int windows) {
        return (int) Math.sqrt(routes.memory / 3.0 / (WINDOW_COPIES * Double.BYTES * windows));
    }

    /** What a window pays on the host where its Hessian is a new one. */
    public static double newFactor(double set) {
        return NEW_FACTOR_SECONDS * set * set * set;
    }

    /** What a window's check costs with several outputs, where each has its own lanes and its own unknowns. Else 0. */
    public static double checkOfOutputs(Shape whole, int unknowns, int outputs) {
        return outputs == 1 ? 0 : whole.pass(WINDOW_LANES) + UNKNOWN_SECONDS * unknowns;
    }

    /** Whether a visit should go all the way, since a check costs more than the rounds that it might save. */
    public static boolean checksAreDear(Shape set, double check) {
        return check > WINDOW_ROUNDS / 10.0 * set.pass(WINDOW_LANES);
    }

    private static double gramRounds(Device device, double set) {
        return WINDOW_ROUNDS * device.speeds().round(set * set, WINDOW_LANES);
    }

    /** Whether rounds on a Gram matrix go before the active-set method, for which a ridge means a new factor at each penalty. With no L1 term, that is all that each of the {@code smooth} penalties takes. */
    public boolean roundsFirst(Device device, int set, boolean ridge, int smooth) {
        return !routes.prefers(
                Route.ACTIVE_SET,
                ridge && smooth > 0 ? smooth * newFactor(set) : activeSet(set, ridge),
                Route.GRAM_ROUNDS,
                gramRounds(device, set));
    }

    private static double activeSet(double set, boolean ridge) {
        return (ACTIVE_SET_SECONDS + (ridge ? REFACTOR_SECONDS * set : 0)) * set * set;
    }

    /** Whether a fit that has taken so many rounds is refined, rather than given as many again. Krylov steps serve one that is {@code smooth}: on no corner and no bound. */
    public boolean refine(Device device, Shape data, long support, boolean smooth, long rounds) {
        double refining = Math.min(routes.factor(device, data, support), smooth ? byProducts(data, support) : NEVER);
        return routes.prefers(Route.REFINEMENT, refining, Route.MORE_ROUNDS, rounds * data.pass(1));
    }

    /** Whether the Newton steps of a fit take a factor, where its gap needs none to prove it. */
    public boolean factorsForSteps(Device device, Shape data, long support) {
        return routes.factors(device, data, support)
                && routes.prefers(
                        Route.FACTOR, routes.factor(device, data, support), Route.KRYLOV, byProducts(data, support));
    }

    /** Far more unknowns than rows leave a Hessian of low rank, on which Krylov steps soon end. */
    private static double byProducts(Shape data, long support) {
        return support > 2 * data.rows() ? REFINING_STEPS * data.rows() * data.pass(1) : NEVER;
    }

    /** So many quantile fits, each of which may use {@code widest} of its unknowns. */
    public record Quantiles(Shape data, int unknowns, int outputs, int fits, long widest) {
        /** The method takes its steps on the host, and a copy of the columns. */
        double interior(long memory) {
            double share = (double) widest / unknowns;
            double entries = data.entries() * share / outputs;
            boolean fits = Double.BYTES * (3 * entries + 8.0 * widest * widest) <= memory / 8.0;
            Shape copy = new Shape(Speeds.CPU, data.rows() / outputs, entries);
            double step = outputs * (copy.gram((double) widest / outputs, copy.rows()) + copy.pass(1))
                    + NEW_FACTOR_SECONDS * widest * widest * widest
                    + INTERIOR_ROW_SECONDS * data.rows();
            return fits ? INTERIOR_STEPS * step : NEVER;
        }

        double rounded(Routes routes, Device device) {
            return ROUNDED_STEPS
                    * (routes.factor(device, data, widest)
                            + 10 * data.pass(1)
                            + Speeds.CPU.round(40.0 * data.rows(), 1));
        }
    }

    /** Whether the interior-point method finishes quantile fits, and not Newton steps on a rounded loss. */
    public boolean interior(Device device, Quantiles work) {
        return routes.prefers(
                Route.INTERIOR_POINT, work.interior(routes.memory), Route.ROUNDED_LOSS, work.rounded(routes, device));
    }

    /** The primal-dual rounds that take as long as finishing the fits would; 0 if that is the quicker from the start. */
    public long quantileRounds(Device device, Quantiles work, boolean interior) {
        Shape data = work.data;
        double lanes = Math.min(work.fits, data.speeds().usefulLanes());
        double round = 18 * (data.pass(lanes) + data.speeds().round(30.0 * data.rows(), lanes)) * work.fits / lanes;
        double finish = work.fits * (interior ? work.interior(routes.memory) : work.rounded(routes, device));
        return routes.prefers(
                        Route.PRIMAL_DUAL,
                        QUANTILE_ROUNDS * round,
                        interior ? Route.INTERIOR_POINT : Route.ROUNDED_LOSS,
                        finish)
                ? (long) Math.min(
                        1e18, routes.forced.contains(Route.PRIMAL_DUAL) ? 10 * QUANTILE_ROUNDS : finish / round)
                : 0;
    }
}
