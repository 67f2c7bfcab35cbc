package dev.reprise.solve;

import dev.reprise.device.Device;
import dev.reprise.device.Speeds;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/**
 * Makes every choice between routes, by the seconds that each is estimated to take. A route whose memory does not fit takes
 * for ever. The estimates need only be right to a small factor, since near a switch both sides cost the same.
 */
public final class Routes {
    private static final double NEVER = Double.POSITIVE_INFINITY;

    /** Starting CUDA. */
    private static final double GPU_START_SECONDS = 0.8;

    /** What the CPU takes for each entry and fit, and what any solve costs besides its fits, in fits. */
    private static final double FIT_SECONDS = 4e-9;

    private static final int OVERHEAD_FITS = 20;

    /** A window's penalties, and the rounds that it typically takes. */
    private static final int WINDOW_LANES = 16;

    private static final int WINDOW_ROUNDS = 100;

    /** The active-set method's time for a window, over the square of its set; with a ridge, over the cube besides. */
    private static final double ACTIVE_SET_SECONDS = 5.3e-9;

    private static final double REFACTOR_SECONDS = 3.2e-9;

    /** A pivoted factor's time on the host, over the cube of its side. */
    private static final double FACTOR_SECONDS = 1.5e-10;

    /** An eigendecomposition's time over the cube of its side, in operations at the device's full rate. */
    private static final double EIGEN_OPERATIONS = 20;

    /** What the regression solver takes on the host for any fit. */
    private static final double REGRESSION_SECONDS = 6e-5;

    /** How many solves a prepared matrix is taken to serve. */
    private static final int PREPARED_SOLVES = 100;

    /** A factor proves more than Krylov steps can, which is worth this long. */
    private static final double PROOF_SECONDS = 10;

    /** Krylov steps on columns that are well conditioned, and on ones that are not. */
    private static final int EASY_STEPS = 200;

    public static final int HARD_STEPS = 6000;

    /** Those that are tried before a factor is considered again. */
    public static final int TRIAL_STEPS = 50;

    private final Set<Route> forced;
    private final Consumer<String> listener;

    /** The solves that share the cost of a factor or a Gram matrix. */
    private final int solves;

    private final Set<Route> told = EnumSet.noneOf(Route.class);

    /** Where some data lies, and how large it is. */
    public record Shape(Speeds speeds, long rows, double entries) {
        double pass(double lanes) {
            return speeds.round(2 * (entries + 4.0 * rows), lanes);
        }

        /** Of so many of its columns, or rows, if the entries are spread evenly. */
        public double gram(double side, double length) {
            return speeds.waitSeconds()
                    + entries
                            * Math.max(entries / length, Math.min(side, 10 * entries / length))
                            / speeds.flopsPerSecond();
        }
    }

    /** What a factor on the device takes, and the memory that there is for it. */
    public record Factoring(double seconds, double bytes, long room) {
        /** The Gram matrix, its factor, and half as much again while they are made. */
        public static Factoring of(Device device, long dataBytes, double gramSeconds, double side) {
            return new Factoring(
                    gramSeconds + side * side * side / 3 / device.speeds().flopsPerSecond(),
                    2.5 * Double.BYTES * side * side,
                    device.bytesBeside(dataBytes));
        }

        public boolean fits() {
            return bytes <= room;
        }

        double cost() {
            return fits() ? seconds : NEVER;
        }
    }

    /** {@code listener} hears why each route is taken, the first time that it is. */
    public Routes(Set<Route> forced, Consumer<String> listener, boolean prepared) {
        solves = prepared ? PREPARED_SOLVES : 1;
        this.forced = forced;
        this.listener = listener;
    }

    private synchronized boolean prefers(Route one, double oneSeconds, Route other, double otherSeconds) {
        boolean first =
                oneSeconds != NEVER && (forced.contains(one) || oneSeconds <= otherSeconds && !forced.contains(other));
        if (told.add(first ? one : other)) {
            listener.accept(
                    first
                            ? reason(one, oneSeconds, other, otherSeconds)
                            : reason(other, otherSeconds, one, oneSeconds));
        }
        return first;
    }

    private static String reason(Route taken, double seconds, Route left, double leftSeconds) {
        return String.format(Locale.ROOT, "%s, estimated at %.2g s; %s ", taken, seconds, left)
                + (leftSeconds == NEVER ? "would not fit" : String.format(Locale.ROOT, "at %.2g s", leftSeconds));
    }

    /** Whether so many host copies of a square matrix fit, and one on the device. */
    private static boolean squareFits(Device device, double side, double copies) {
        double bytes = Double.BYTES * side * side;
        return copies * bytes <= Runtime.getRuntime().maxMemory() / 3.0 && bytes <= device.bytesForLanes();
    }

    /** Whether a GPU would repay its start, and there is one. It is not looked for otherwise. */
    public boolean gpu(long entries, int fits, BooleanSupplier present) {
        double cpu = FIT_SECONDS * entries * (fits + OVERHEAD_FITS) * solves;
        double gpu = GPU_START_SECONDS + cpu * Speeds.GPU.round(entries, 1) / Speeds.CPU.round(entries, 1);
        if (gpu <= cpu && !present.getAsBoolean()) {
            listener.accept(Route.CPU + ", since no GPU was found");
            return false;
        }
        return prefers(Route.GPU, gpu, Route.CPU, cpu);
    }

    /** Whether one Gram matrix serves every fold and target, where working sets would need further passes. */
    public boolean wholeGram(Device device, Shape data, int columns, int folds, int responses, int fits) {
        double set = Math.min(Math.min(columns, data.rows()), 64 + 8.0 * fits / responses);
        double support = Math.min(columns, data.rows()) / 2.0;
        double perColumn = fits * support * 2e-9;
        double whole = squareFits(device, columns, 4.0 * folds)
                ? data.gram(columns, data.rows()) / (folds > 1 ? 1 : solves)
                        + columns * perColumn
                        + 4.0 * folds * columns * columns / data.speeds().fetchBytesPerSecond()
                : NEVER;
        double visits = 4 + 2.0 * fits / data.speeds().usefulLanes();
        double sets = visits * data.pass(2 * fits / visits)
                + responses * data.gram(columns, data.rows()) * Math.pow(set / columns, 2)
                + set * perColumn;
        return prefers(Route.WHOLE_GRAM, whole, Route.WORKING_SETS, sets);
    }

    /** Whether a window is solved on its set's Gram matrix. {@code data} is that set's. */
    public boolean gramWindow(Device device, Shape data, int set, int windows) {
        double gram = squareFits(device, set, 3.0 * windows)
                ? Math.min(ACTIVE_SET_SECONDS * set * set, gramRounds(device, set))
                : NEVER;
        return prefers(Route.GRAM_WINDOW, gram, Route.COLUMN_WINDOW, WINDOW_ROUNDS * data.pass(WINDOW_LANES));
    }

    private static double gramRounds(Device device, double set) {
        return WINDOW_ROUNDS * device.speeds().round(set * set, WINDOW_LANES);
    }

    /** Whether rounds on a Gram matrix go before the active-set method, for which a ridge means a new factor at each penalty. */
    public boolean roundsFirst(Device device, int set, boolean ridge) {
        double exact = (ACTIVE_SET_SECONDS + (ridge ? REFACTOR_SECONDS * set : 0)) * set * set;
        return !prefers(Route.ACTIVE_SET, exact, Route.GRAM_ROUNDS, gramRounds(device, set));
    }

    /** Whether a fit that has taken so many rounds is refined, rather than given as many again. */
    public boolean refine(Device device, Shape data, long support, long rounds) {
        return prefers(Route.REFINEMENT, factor(device, data, support), Route.MORE_ROUNDS, rounds * data.pass(1));
    }

    private static double factor(Device device, Shape data, double side) {
        return squareFits(device, side, 6)
                ? data.gram(side, Math.max(data.rows(), side)) + FACTOR_SECONDS * side * side * side
                : NEVER;
    }

    /** Whether columns that may be ill conditioned are factored. */
    public boolean factors(Device device, Shape data, long side) {
        return prefers(
                Route.FACTOR,
                factor(device, data, side),
                Route.KRYLOV,
                Math.max(PROOF_SECONDS, HARD_STEPS * data.pass(1)));
    }

    /** Whether there is room for a factor, where Krylov steps have failed. */
    public boolean canFactor(Device device, long side) {
        return !forced.contains(Route.KRYLOV) && squareFits(device, side, 6);
    }

    /** Whether least squares is factored before any Krylov steps are tried. */
    public boolean factorsAtOnce(Factoring factor, Shape data, int lanes) {
        return prefers(Route.FACTOR, factor.cost() / solves, Route.PROBE, EASY_STEPS * data.pass(lanes + 1));
    }

    /** Whether columns with no row in common are eliminated first. */
    public boolean absorbs(Factoring absorbed, Factoring plain) {
        return prefers(Route.ABSORBED, absorbed.cost(), Route.FACTOR, plain.cost());
    }

    /** Whether least squares that a few Krylov steps have not proved is factored. */
    public boolean factors(Factoring factor, Shape data, int lanes) {
        return prefers(Route.FACTOR, factor.cost() / solves, Route.KRYLOV, krylovSeconds(data, lanes));
    }

    private static double krylovSeconds(Shape data, int lanes) {
        return Math.max(PROOF_SECONDS, HARD_STEPS * data.pass(lanes));
    }

    /** Whether only memory stands in a factor's way. */
    public static boolean lacksRoom(Factoring factor, Shape data, int lanes) {
        return !factor.fits() && factor.seconds() <= krylovSeconds(data, lanes);
    }

    /** The Krylov steps that take as long as the factor; no limit if that cannot be had. */
    public long stepsFor(Factoring factor, Shape data, int lanes) {
        return forced.contains(Route.KRYLOV) ? Long.MAX_VALUE : (long) (factor.cost() / solves / data.pass(lanes + 1));
    }

    /** Whether so many ridges, each with so many targets, share an eigendecomposition. */
    public boolean spectrum(Factoring factor, Shape data, double side, int ridges, int targets) {
        double cube = side * side * side / data.speeds().flopsPerSecond();
        double shared = factor.cost() + EIGEN_OPERATIONS * cube + 3 * data.pass((double) ridges * targets);
        double each = Math.min(
                factor.cost() + ridges * (cube / 3 + 3 * data.pass(targets)), ridges * EASY_STEPS * data.pass(targets));
        return prefers(Route.SPECTRUM, 2 * factor.bytes() <= factor.room() ? shared : NEVER, Route.EACH_PENALTY, each);
    }

    /** The same for a regression, whose rounds take many penalties at once. */
    public boolean ridgeSpectrum(Factoring factor, Shape data, double side, int fits) {
        double shared = factor.cost()
                + EIGEN_OPERATIONS * side * side * side / data.speeds().flopsPerSecond()
                + 3 * data.pass(fits);
        return prefers(
                Route.SPECTRUM,
                2 * factor.bytes() <= factor.room() ? shared : NEVER,
                Route.REGRESSION,
                WINDOW_ROUNDS * data.pass(fits));
    }

    /** Whether bounded targets each get a lane's active set. A lane works through its own at a tenth of its share of the rate. */
    public boolean boxes(Factoring factor, Shape data, double columns, int targets) {
        double lanes = data.speeds().usefulLanes();
        double perWave = columns * columns * columns / 3 / (data.speeds().flopsPerSecond() / lanes / 10);
        return prefers(
                Route.BOXES,
                factor.cost() + Math.ceil(targets / lanes) * perWave,
                Route.REGRESSION,
                factor.seconds() + targets * (REGRESSION_SECONDS + 10 * ACTIVE_SET_SECONDS * columns * columns));
    }

    /** Whether a caller's operator is copied, by a product for each of its columns or rows, and then factored. */
    public boolean copies(Factoring factor, double side, double productSeconds, int targets) {
        return prefers(
                Route.DENSE_COPY,
                factor.cost() + side * productSeconds,
                Route.PRODUCTS,
                4.0 * EASY_STEPS * (targets + 1) * productSeconds);
    }

    /** Whether equations get orthonormal rows, which typically saves fourteen rounds in fifteen. */
    public boolean orthonormalRows(Device device, Shape data) {
        double rows = data.rows();
        double perValue = HARD_STEPS * Double.BYTES / device.speeds().bytesPerSecond();
        double whitened = factor(device, data, rows) + perValue * (data.entries() + rows * rows / 2) / 15;
        return prefers(
                Route.ORTHONORMAL_ROWS,
                whitened,
                Route.GIVEN_ROWS,
                perValue * data.entries() + HARD_STEPS * device.speeds().waitSeconds());
    }
}
