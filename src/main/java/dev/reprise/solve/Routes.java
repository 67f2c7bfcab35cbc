package dev.reprise.solve;

import dev.reprise.device.Device;
import dev.reprise.device.Speeds;
import dev.reprise.matrix.Matrix;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Makes every choice between routes, by the seconds that each is estimated to take. A route whose memory does not fit takes
 * for ever. The estimates need only be right to a small factor, since near a switch both sides cost the same.
 */
public final class Routes {
    static final double NEVER = Double.POSITIVE_INFINITY;

    /** Starting CUDA. */
    private static final double GPU_START_SECONDS = 0.8;

    /** Compiling the kernels and testing a GPU, where none has been met before; and opening one that has been started. */
    private static final double FIRST_MEETING_SECONDS = 5;

    private static final double GPU_OPEN_SECONDS = 0.02;

    /** The rounds that a path in lanes typically takes, the steps in each, and the stages in each of those. */
    private static final int LANE_ROUNDS = 16;

    static final int LANE_STEPS = 150;
    static final int STEP_STAGES = 2;

    static final int WINDOW_ROUNDS = 100;

    /** The active-set method's time for a window, over the square of its set; with a ridge, over the cube besides. */
    static final double ACTIVE_SET_SECONDS = 5.3e-9;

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

    /** What most of a solve's time goes to. */
    public enum Effort {
        PATH,
        FACTOR,
        ROUNDS
    }

    /** The size of a solve. {@code entries} are the values that a pass reads, and {@code bytes} what they take on a GPU. */
    public record Load(Effort effort, long rows, long columns, long entries, long bytes, int fits) {
        public static final Load NONE = new Load(Effort.ROUNDS, 1, 1, 0, 0, 0);

        public static Load of(Matrix matrix) {
            return new Load(
                    Effort.PATH,
                    matrix.rows(),
                    matrix.columns(),
                    matrix.entries(),
                    matrix.entries() * matrix.bytesPerEntry(),
                    1);
        }

        /** The same data, for so many fits of a kind. */
        public Load of(ProblemKind kind, int count) {
            Effort own = kind == ProblemKind.LSTSQ ? Effort.FACTOR : kind.smooth() ? Effort.PATH : Effort.ROUNDS;
            return new Load(own, rows, columns, entries, bytes, count);
        }
    }

    final Set<Route> forced;
    private final @Nullable Consumer<Decision> listener;

    /** The solves that share the cost of a factor or a Gram matrix. */
    final int solves;

    private final Set<Route> told = EnumSet.noneOf(Route.class);

    /** {@code listener} hears why each route is taken, the first time that it is. */
    public Routes(Set<Route> forced, @Nullable Consumer<Decision> listener, boolean prepared) {
        solves = prepared ? PREPARED_SOLVES : 1;
        this.forced = forced;
        this.listener = listener;
    }

    synchronized boolean prefers(Route one, double oneSeconds, Route other, double otherSeconds) {
        boolean first =
                oneSeconds != NEVER && (forced.contains(one) || oneSeconds <= otherSeconds && !forced.contains(other));
        if (listener != null && told.add(first ? one : other)) {
            listener.accept(
                    first
                            ? new Decision.Choice(one, oneSeconds, other, otherSeconds)
                            : new Decision.Choice(other, otherSeconds, one, oneSeconds));
        }
        return first;
    }

    /** Whether so many host copies of a square matrix fit, and one on the device. */
    static boolean squareFits(Device device, double side, double copies) {
        double bytes = Double.BYTES * side * side;
        return copies * bytes <= Runtime.getRuntime().maxMemory() / 3.0 && bytes <= device.bytesForLanes();
    }

    /** Whether a GPU would repay its start and the upload, and there is one. It is not looked for otherwise. */
    public boolean gpu(Load load, boolean started, BooleanSupplier met, Supplier<@Nullable Speeds> found) {
        double cpu = seconds(load, Speeds.CPU) * solves;
        ToDoubleFunction<Speeds> on = speeds -> (started ? GPU_OPEN_SECONDS : GPU_START_SECONDS)
                + load.bytes() / speeds.fetchBytesPerSecond()
                + (seconds(load, speeds) + lanes(speeds, load.fits())) * solves;
        double gpu = on.applyAsDouble(Speeds.GPU);
        double first = gpu <= cpu && !met.getAsBoolean() ? FIRST_MEETING_SECONDS : 0;
        if (gpu + first <= cpu || forced.contains(Route.GPU)) {
            Speeds speeds = found.get();
            if (speeds == null) {
                tell(new Decision.NoGpu());
                return false;
            }
            gpu = on.applyAsDouble(speeds);
        }
        return prefers(Route.GPU, gpu + first, Route.CPU, cpu);
    }

    /** A whole solve, by the quickest of its routes, on data that is easy for them. That errs toward the CPU. */
    private static double seconds(Load load, Speeds speeds) {
        Shape data = new Shape(speeds, load.rows(), load.entries());
        double side = Math.min(load.rows(), load.columns());
        double gram = data.gram(side, Math.max(load.rows(), load.columns()));
        double fits = load.fits();
        return switch (load.effort()) {
            case PATH -> Math.min(load.rows() > load.columns() ? gram : NEVER, passes(data, fits));
            case FACTOR ->
                Math.min(
                        gram + side * side * side / 3 / speeds.flopsPerSecond() + 3 * data.pass(fits),
                        TRIAL_STEPS / 2.0 * data.pass(fits));
            case ROUNDS -> EASY_STEPS * 5 * data.pass(fits);
        };
    }

    /** The checks of so many fits, each of which is visited about twice. */
    static double passes(Shape data, double fits) {
        double visits = 4 + 2.0 * fits / data.speeds().usefulLanes();
        return visits * data.pass(2 * fits / visits);
    }

    /** What the steps of a path in lanes take at the least. */
    static double lanes(Speeds speeds, double fits) {
        return LANE_ROUNDS * LANE_STEPS * STEP_STAGES * speeds.stageSeconds() * Math.min(1, 0.25 + fits / 100);
    }

    /** Whether the device takes the columns' moments, of which the host then fetches so many. */
    public boolean measuresOnDevice(Device device, long entries, long fetched) {
        Speeds speeds = device.speeds();
        return !prefers(
                Route.HOST_MOMENTS,
                Speeds.CPU.round(entries, 1),
                Route.DEVICE_MOMENTS,
                device.holdsRows()
                        ? 8 * speeds.waitSeconds()
                                + speeds.round(entries, 1)
                                + 16 * fetched / speeds.fetchBytesPerSecond()
                        : NEVER);
    }

    /** Passes on how a route has fared. */
    public void tell(Decision outcome) {
        if (listener != null) {
            listener.accept(outcome);
        }
    }

    static double factor(Device device, Shape data, double side) {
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

    /**
     * The most columns that the exact path may hold before rounds would be the quicker, or 0 if it is not tried. Each column
     * takes about two events, and an event updates a factor on the host.
     */
    public int homotopy(Shape data, int columns, int lanes) {
        double rounds = Math.max(PROOF_SECONDS, HARD_STEPS * data.pass(lanes));
        double perMember = 2 * data.pass(lanes);
        double perSquare = 4.0 * Double.BYTES * data.rows() * lanes / Speeds.CPU.bytesPerSecond();
        double affordable = (Math.sqrt(perMember * perMember + 4 * perSquare * rounds) - perMember) / 2 / perSquare;
        double fits = Runtime.getRuntime().maxMemory() / 4.0 / Double.BYTES / 2 / data.rows() / lanes;
        double members = Math.min(Math.min(data.rows(), columns) + 1, Math.min(affordable, fits));
        double expected = Math.min(Math.min(data.rows(), columns), Math.max(members, 64));
        return prefers(
                        Route.HOMOTOPY,
                        members < 1 ? NEVER : expected * (perMember + expected * perSquare),
                        Route.PRIMAL_DUAL,
                        1.01 * rounds)
                ? (int) members
                : 0;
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
