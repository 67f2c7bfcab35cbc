package dev.reprise.solve;

import dev.reprise.device.Device;
import dev.reprise.device.Speeds;
import dev.reprise.device.stream.Streaming;
import dev.reprise.matrix.Matrix;
import java.util.EnumSet;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes every choice between routes, by the seconds that each is estimated to take. A route whose memory does not fit takes
 * for ever. The estimates need only be right to a small factor, since near a switch both sides cost the same.
 */
public final class Routes {
    static final double NEVER = Double.POSITIVE_INFINITY;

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

    /** What a product of two levels' weights takes on the host. */
    private static final double LINK_SECONDS = 2e-9;

    /** How many solves a prepared matrix is taken to serve. */
    private static final int PREPARED_SOLVES = 100;

    /** A factor proves more than Krylov steps can, which is worth this long. */
    private static final double PROOF_SECONDS = 10;

    /** Krylov steps on columns that are well conditioned, and on ones that are not. */
    static final int EASY_STEPS = 200;

    public static final int HARD_STEPS = 6000;

    /** Those that are tried before a factor is considered again. */
    public static final int TRIAL_STEPS = 50;

    /** The passes that a path typically takes over a matrix that is streamed. */
    public static final int STREAMED_PASSES = 8;

    /** What most of a solve's time goes to. */
    public enum Effort {
        PATH,
        FACTOR,
        ROUNDS
    }

    /** Where a matrix lies. */
    public enum Home {
        HEAP,
        BUFFER,
        FILE
    }

    /**
     * The size of a solve.
     *
     * @param entries the values that a pass reads
     * @param bytes what they take once they are held
     * @param streamable whether its solvers can take the matrix a tile at a time
     */
    public record Load(
            Effort effort, long rows, long columns, long entries, long bytes, int fits, Home home, boolean streamable) {
        public static final Load NONE = new Load(Effort.ROUNDS, 1, 1, 0, 0, 0);

        /** Of what only ever lies in the heap. */
        public Load(Effort effort, long rows, long columns, long entries, long bytes, int fits) {
            this(effort, rows, columns, entries, bytes, fits, Home.HEAP, false);
        }

        public static Load of(Matrix matrix) {
            return new Load(
                    Effort.PATH,
                    matrix.rows(),
                    matrix.columns(),
                    matrix.entries(),
                    (long) matrix.bytes(),
                    1,
                    matrix.inMemory() ? Home.HEAP : matrix.origin().isEmpty() ? Home.BUFFER : Home.FILE,
                    true);
        }

        /** The same data, for so many fits of a kind. */
        public Load of(ProblemKind kind, int count) {
            Effort own = kind == ProblemKind.LSTSQ ? Effort.FACTOR : kind.smooth() ? Effort.PATH : Effort.ROUNDS;
            return new Load(
                    own, rows, columns, entries, bytes, count, home, streamable && kind.has(ProblemKind.Trait.FOLDS));
        }
    }

    final Set<Route> forced;
    private final @Nullable Consumer<Decision> listener;

    /** The bytes that the host may take. */
    final long memory;

    /** The solves that share the cost of a factor or a Gram matrix. */
    final int solves;

    private final Set<Route> told = EnumSet.noneOf(Route.class);

    /** {@code listener} hears why each route is taken, the first time that it is. */
    public Routes(Set<Route> forced, @Nullable Consumer<Decision> listener, boolean prepared, long memory) {
        this.memory = memory;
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
    boolean squareFits(Device device, double side, double copies) {
        double bytes = Double.BYTES * side * side;
        return copies * bytes <= memory / 3.0 && bytes <= device.bytesForLanes();
    }

    /** Whether a CPU takes the matrix a tile at a time. It does so with any that the heap does not hold, or that the user's limit does not allow. */
    public boolean streamsOnHost(Load load) {
        return streams(
                load,
                load.home() == Home.HEAP
                        && (load.bytes() <= memory
                                || memory == Runtime.getRuntime().maxMemory()));
    }

    /** The same for cards with so much room. A sparse matrix goes to them by way of the heap. */
    public boolean streamsToCards(Load load, double room) {
        boolean dense = load.entries() == load.rows() * load.columns();
        return streams(load, load.bytes() <= room && (load.home() == Home.HEAP || dense || load.bytes() <= memory / 3));
    }

    private boolean streams(Load load, boolean fits) {
        double pass = load.bytes() / Streaming.BYTES_PER_SECOND;
        return load.streamable()
                && (!fits || forced.contains(Route.STREAMED))
                && prefers(Route.STREAMED, STREAMED_PASSES * pass, Route.LOADED, fits ? pass : NEVER);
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

    double factor(Device device, Shape data, double side) {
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
        double fits = memory / 4.0 / Double.BYTES / 2 / data.rows() / lanes;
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

    /** Whether so many more steps of absorbing factors are taken on a matrix of their levels' links, which the host makes by so many products. */
    public boolean links(Device device, double codes, double products, double links, int lanes, double steps) {
        Speeds speeds = device.speeds();
        boolean fits = 40 * (links + codes) <= memory / 3.0 && links + 2 * codes < Integer.MAX_VALUE;
        return prefers(
                Route.LINKS,
                fits ? LINK_SECONDS * (products + 20 * codes) + steps * speeds.round(2 * links * lanes, 1) : NEVER,
                Route.SWEEPS,
                steps * speeds.round(2 * codes * lanes, 1));
    }
}
