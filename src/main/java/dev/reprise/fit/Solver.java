package dev.reprise.fit;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Libraries;
import dev.reprise.solve.Decision;
import dev.reprise.solve.Route;
import java.time.Duration;
import java.util.Arrays;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How any problem is solved: accuracy, limits, method and device. Immutable; each setter returns a changed copy. */
public final class Solver extends Options {
    static {
        Libraries.link();
    }

    private static final Pattern DEVICE = Pattern.compile("auto|cpu|cuda(:\\d{1,4}(,\\d{1,4}){0,63})?");

    @Nullable
    Double tolerance;

    @Nullable
    Long maxRounds;

    double timeLimitSeconds = Double.POSITIVE_INFINITY;

    @Nullable
    Algorithm method;

    @Nullable
    Restart restart;

    boolean plain;
    double @Nullable [] start;

    @Nullable
    Double epsilon;

    @Nullable
    Integer copies;

    @Nullable
    Double optimum;

    @Nullable
    Double floor;

    @Nullable
    Double alpha;

    @Nullable
    Double beta;

    @Nullable
    Double alpha0;

    @Nullable
    Double beta0;

    @Nullable
    Double proximalStep;

    boolean doublyExponential;
    Precision precision = Precision.DOUBLE;

    @Nullable
    Consumer<Round> tracer;

    String device = "auto";
    int threads = Runtime.getRuntime().availableProcessors();

    long memory = Runtime.getRuntime().maxMemory();

    @Nullable
    Consumer<Progress> listener;

    BooleanSupplier cancelled = () -> false;

    @Nullable
    Consumer<Decision> routeListener;

    Set<Route> forced = Set.of();

    private Solver() {}

    public static Solver defaults() {
        return new Solver();
    }

    /** The certificate to reach: by default 1e-6 for a gap and 1e-12 for least squares. 0 runs to a limit. */
    public Solver tolerance(double value) {
        BadInputException.require(
                value >= 0 && Double.isFinite(value), "the tolerance must be 0 or more, not " + value);
        return with(copy -> copy.tolerance = value);
    }

    /** The most rounds for each fit; by default 100,000, or 10,000 for an image or with no certificate. */
    public Solver maxRounds(long value) {
        BadInputException.require(value >= 0, "the round limit must be 0 or more, not " + value);
        return with(copy -> copy.maxRounds = value);
    }

    /** The most time for the whole solve. The last certificates are computed after it. */
    public Solver timeLimit(Duration value) {
        BadInputException.require(!value.isNegative(), "the time limit must be 0 or more");
        return with(copy -> copy.timeLimitSeconds = value.getSeconds() + value.getNano() * 1e-9);
    }

    public Solver method(Algorithm value) {
        return with(copy -> copy.method = value);
    }

    public Solver restart(Restart value) {
        return with(copy -> copy.restart = value);
    }

    /** Runs the method and the scheme as published: no working set, preconditioning or exact finish. */
    public Solver plain(boolean value) {
        return with(copy -> copy.plain = value);
    }

    /** The first point of every fit, in the data's own units. For classes or joint targets, it may list each column's value for every one in turn. */
    public Solver start(double... coefficients) {
        BadInputException.require(
                Arrays.stream(coefficients).allMatch(Double::isFinite), "the first point must be finite");
        return with(copy -> copy.start = coefficients.clone());
    }

    /** The finest accuracy that a scheme aims at, in the objective's units. */
    public Solver epsilon(double value) {
        BadInputException.require(value > 0 && Double.isFinite(value), "epsilon must be above 0, not " + value);
        return with(copy -> copy.epsilon = value);
    }

    /** How many copies a scheme may run. */
    public Solver copies(int value) {
        BadInputException.require(
                value >= 1 && value <= 256, "the number of copies must be from 1 to 256, not " + value);
        return with(copy -> copy.copies = value);
    }

    /** The optimal value, which {@link Restart#POLYAK} needs. A problem with no certificate ends when it gets there. */
    public Solver optimum(double value) {
        BadInputException.require(Double.isFinite(value), "the optimum must be finite, not " + value);
        return with(copy -> copy.optimum = value);
    }

    /** A value strictly below the optimum, for {@link Restart#LOWER_BOUND}; 0 by default where that is one. */
    public Solver floor(double value) {
        BadInputException.require(Double.isFinite(value), "the floor must be finite, not " + value);
        return with(copy -> copy.floor = value);
    }

    /** The known α of the sharpness bound, error ≥ α·distance^β. */
    public Solver alpha(double value) {
        return with(copy -> copy.alpha = positive("alpha", value));
    }

    /** The known β of the sharpness bound. */
    public Solver beta(double value) {
        return with(copy -> copy.beta = exponent("beta", value));
    }

    /** Where the search for α starts. */
    public Solver alpha0(double value) {
        return with(copy -> copy.alpha0 = positive("alpha0", value));
    }

    /** Where the search for β starts. */
    public Solver beta0(double value) {
        return with(copy -> copy.beta0 = exponent("beta0", value));
    }

    /** The step λ of the proximal-point loop, in place of the one that is found from the problem. */
    public Solver proximalStep(double value) {
        return with(copy -> copy.proximalStep = positive("the proximal step", value));
    }

    /** Whether the targets of {@link Restart#DYNAMIC} grow doubly exponentially, and not geometrically. */
    public Solver doublyExponential(boolean value) {
        return with(copy -> copy.doublyExponential = value);
    }

    public Solver precision(Precision value) {
        return with(copy -> copy.precision = value);
    }

    /** Hears of every round of every fit, one call at a time, from any of the solve's threads. */
    public Solver onRound(Consumer<Round> value) {
        return with(copy -> copy.tracer = value);
    }

    private static double positive(String name, double value) {
        BadInputException.require(value > 0 && Double.isFinite(value), name + " must be above 0, not " + value);
        return value;
    }

    private static double exponent(String name, double value) {
        BadInputException.require(value >= 1 && value <= 100, name + " must be from 1 to 100, not " + value);
        return value;
    }

    /** {@code auto} (the default), {@code cpu}, {@code cuda}, {@code cuda:N}, or several GPUs as {@code cuda:0,1}. */
    public Solver device(String value) {
        BadInputException.require(
                DEVICE.matcher(value).matches(),
                "the device must be auto, cpu, cuda, cuda:N or a list such as cuda:0,1, not '" + value + "'");
        return with(copy -> copy.device = value);
    }

    /** CPU threads; all processors by default. The answer does not depend on it. */
    public Solver threads(int value) {
        BadInputException.require(
                value >= 1 && value <= 1024, "the number of threads must be from 1 to 1024, not " + value);
        return with(copy -> copy.threads = value);
    }

    /** The most bytes that the data, and what is made of it, may take; by default the heap. A larger matrix is read in blocks. */
    public Solver memory(long bytes) {
        BadInputException.require(bytes > 0, "the memory must be above 0, not " + bytes);
        return with(copy -> copy.memory = Math.min(bytes, Runtime.getRuntime().maxMemory()));
    }

    /** Called on the solving thread as work advances, at most about twenty times a second. */
    public Solver onProgress(Consumer<Progress> value) {
        return with(copy -> copy.listener = value);
    }

    /** Polled each round. Once it is true, or the thread is interrupted, the best answers so far are returned. */
    public Solver cancelWhen(BooleanSupplier value) {
        return with(copy -> copy.cancelled = value);
    }

    /** Hears which route each part of a solve takes, and why. */
    @Internal
    public Solver onRoute(Consumer<Decision> value) {
        return with(copy -> copy.routeListener = value);
    }

    /** Takes these routes wherever they can be taken, whatever they cost. */
    @Internal
    public Solver force(Route... routes) {
        return with(copy -> copy.forced = Set.of(routes));
    }

    private Solver with(Consumer<Solver> change) {
        return changed(this, change);
    }

    /** For a part of another solve: it ends when that does, and tells no listener. */
    Solver within(Watch outer) {
        return with(copy -> {
            copy.timeLimitSeconds = Math.max(0, timeLimitSeconds - outer.seconds());
            copy.cancelled = () -> outer.stop() == Ending.INTERRUPTED;
            copy.listener = null;
            copy.routeListener = null;
        });
    }
}
