package dev.reprise.solve;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.Workers;
import dev.reprise.device.stream.Streaming;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Watch;
import dev.reprise.engine.Work;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.NonZeros;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer.Solution;
import java.util.List;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One solve on one device. It never changes: work that is to go otherwise gets a context of its own from this one.
 *
 * @param workers threads for the host's own work
 * @param ended hears of each fit that ends
 * @param unit what turns the solver's objective into the user's
 */
public record Context(
        ProblemKind kind,
        Settings settings,
        Pairing pairing,
        Device device,
        Workers workers,
        Watch watch,
        Routes routes,
        Cache cache,
        Remarks remarks,
        Runnable ended,
        @Nullable Trace trace,
        double unit) {
    private static final long ROUNDS = 100_000;
    private static final long FEWER_ROUNDS = 10_000;

    /** Hears of a round of a fit. The counts are the fit's totals. */
    @FunctionalInterface
    public interface Trace {
        void round(int fit, Work work, double objective, List<Integer> restarted);
    }

    private Context with(Settings own, Remarks heard, @Nullable Trace listener, double factor) {
        return new Context(kind, own, pairing, device, workers, watch, routes, cache, heard, ended, listener, factor);
    }

    /** For work on something other than the user's own objectives. */
    public Context untraced() {
        return with(settings, remarks, null, unit);
    }

    /** For problems that are numbered otherwise than the user's fits. One that gets a negative number is not traced. */
    public Context renumbered(IntUnaryOperator fitOf) {
        return relayed(fitOf, fit -> objective -> objective);
    }

    /** For problems whose objectives the user states otherwise. */
    public Context restated(IntFunction<DoubleUnaryOperator> stated) {
        return relayed(fit -> fit, stated);
    }

    private Context relayed(IntUnaryOperator fitOf, IntFunction<DoubleUnaryOperator> stated) {
        Trace relay = (fit, work, objective, restarted) -> {
            if (trace != null && fitOf.applyAsInt(fit) >= 0) {
                trace.round(fitOf.applyAsInt(fit), work, stated.apply(fit).applyAsDouble(objective), restarted);
            }
        };
        return trace == null ? this : with(settings, remarks, relay, unit);
    }

    /** For work that another route takes over after so many rounds. */
    public Context limitedTo(long rounds) {
        return with(settings.with(Math.min(rounds, maxRounds()), tuning()), remarks, trace, unit);
    }

    /** For work whose answer may be thrown away. It keeps its remarks to itself. */
    public Context tentative() {
        return with(settings, new Remarks(), null, unit);
    }

    /** For a check of the answers, which does not count against their rounds. */
    public Context forChecking() {
        return with(settings.with(null, tuning()), new Remarks(), null, unit);
    }

    /** For a solver whose objective is the user's divided by {@code factor}. */
    public Context dividedBy(double factor) {
        return with(
                settings.with(settings.maxRounds(), tuning().over(factor, pairing.restart() == SchemeName.LOWER_BOUND)),
                remarks,
                trace,
                unit * factor);
    }

    /** For work on a cache of columns, to a tolerance of its own. It runs where they are held, and its {@link #cache} must be cleared. */
    public Context forColumns(double aim) {
        return new Context(
                kind,
                settings.forPart(aim),
                pairing,
                device.streaming().map(Streaming::worker).orElse(device),
                workers,
                watch,
                routes,
                new Cache(false),
                new Remarks(),
                () -> {},
                null,
                unit);
    }

    /**
     * Solves on a matrix in the form that this device takes, which the solver gets by a function. A stop during the first passes over a
     * file leaves nothing known of its columns, so the answer is then the one without them.
     */
    public Answer onMatrix(BiFunction<Context, UnaryOperator<Matrix>, Answer> solver) {
        try {
            return solver.apply(this, this::readable);
        } catch (Watch.Stopped early) {
            remarks.warn("the run ended before any fit was certified, so the result has no column in use");
            Context unhurried = new Context(
                    kind,
                    settings,
                    pairing,
                    device,
                    workers,
                    new Watch(Double.POSITIVE_INFINITY, () -> false, rounds -> {}),
                    routes,
                    new Cache(false),
                    new Remarks(),
                    () -> {},
                    null,
                    unit);
            return solver.apply(unhurried, matrix -> Matrix.zeros(matrix.rows(), matrix.columns()))
                    .endedBy(requireNonNull(watch.stop()));
        }
    }

    /** What a lasting cache holds serves later solves, so it must not answer to this one's watch. */
    public Matrix readable(Matrix matrix) {
        return matrix.inMemory() && device.streaming().isEmpty()
                ? matrix
                : cache.keep(
                        "tiles",
                        Cache.key(matrix),
                        () -> matrix.inTiles(cache.lasting() ? share -> {} : watch::countRead));
    }

    public PathRoutes pathRoutes() {
        return new PathRoutes(routes);
    }

    public Tuning tuning() {
        return settings.tuning();
    }

    public double tolerance() {
        return requireNonNullElse(settings.tolerance(), kind.defaultTolerance());
    }

    public long maxRounds() {
        return requireNonNullElse(settings.maxRounds(), ROUNDS);
    }

    long maxRounds(Evidence evidence) {
        return (evidence == Evidence.NONE || kind.has(ProblemKind.Trait.DEAR_ROUNDS)) && settings.maxRounds() == null
                ? FEWER_ROUNDS
                : maxRounds();
    }

    /** The user's first point or zero, with a zero after each value if the unknowns are complex. */
    public double[] start(int columns, boolean complex) {
        double[] given = requireNonNullElse(settings.start(), new double[columns]);
        return complex ? Vectors.of(2 * columns, k -> k % 2 == 0 ? given[k / 2] : 0) : given;
    }

    public void trace(Iterate iterate, List<Integer> restarted) {
        if (trace != null) {
            trace.round(iterate.problem(), iterate.work(), iterate.objective() * unit, restarted);
        }
    }

    /** Runs work that is dropped where it stands, soon after the solve is told to end. Returns whether it came to its own end. */
    public boolean abandoning(Runnable work) {
        return workers.polling(watch::poll, () -> watch.within(device, work));
    }

    /** The same for work that has a result. */
    public <T> Optional<T> attempt(Supplier<T> work) {
        return workers.polling(watch::poll, () -> watch.attempt(device, work));
    }

    /** Runs work that a stop drops only in the midst of a pass over a matrix that is streamed. Returns whether it came to its own end. */
    public boolean untilStopped(Runnable work) {
        try {
            work.run();
            return true;
        } catch (Watch.Stopped inAPass) {
            return false;
        }
    }

    /** Whether no limit keeps an iterate from another round. */
    public boolean allows(Iterate iterate) {
        return iterate.rounds() < maxRounds() && watch.stop() == null;
    }

    /** Ends an iterate for which nothing more will be done: at the limit that it has reached, or else as stalled. */
    public Iterate stopped(Iterate iterate) {
        return iterate.ended(
                iterate.rounds() >= maxRounds()
                        ? Ending.ROUND_LIMIT
                        : requireNonNullElse(watch.stop(), Ending.STALLED));
    }

    /** Counts an iterate as ended, and says how. */
    public Ending end(Iterate iterate) {
        ended.run();
        Double floor = tuning().floor();
        if (floor != null && iterate.objective() <= floor) {
            remarks.warn("the objective reached the floor, so that is not a strict lower bound");
        }
        boolean hopeless = iterate.ending() == Ending.UNBOUNDED || iterate.ending() == Ending.INFEASIBLE;
        return !hopeless && iterate.certificate() <= tolerance()
                ? Ending.CONVERGED
                : iterate.ending() == Ending.CONVERGED || iterate.ending() == Ending.OPEN
                        ? Ending.STALLED
                        : iterate.ending();
    }

    /** Turns an iterate that has ended, and its coefficients in the data's units, into a solution. */
    public Solution finish(
            String target, double lambda, double intercept, double[] coefficients, boolean complex, Iterate iterate) {
        if (!complex) {
            return finish(target, lambda, intercept, NonZeros.of(coefficients), new double[0], iterate);
        }
        int[] index = IntStream.range(0, coefficients.length / 2)
                .filter(j -> coefficients[2 * j] != 0 || coefficients[2 * j + 1] != 0)
                .toArray();
        return finish(
                target,
                lambda,
                intercept,
                new NonZeros(coefficients.length / 2, index, Vectors.of(index.length, k -> coefficients[2 * index[k]])),
                Vectors.of(index.length, k -> coefficients[2 * index[k] + 1]),
                iterate);
    }

    public Solution finish(
            String target, double lambda, double intercept, NonZeros real, double[] imaginary, Iterate iterate) {
        return new Solution(
                target,
                lambda,
                intercept,
                real.length(),
                real.index(),
                real.value(),
                imaginary,
                iterate.objective() * unit,
                iterate.residual(),
                iterate.evidence(),
                iterate.certificate(),
                iterate.violation(),
                end(iterate),
                iterate.rounds(),
                iterate.work().iterations(),
                Summary.NONE);
    }
}
