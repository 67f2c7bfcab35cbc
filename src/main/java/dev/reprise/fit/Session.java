package dev.reprise.fit;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cpu.Workers;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Watch;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One solve from start to end: its device, its clock, its progress and its notes. */
final class Session {
    static final double GAP_TOLERANCE = 1e-6;
    private static final double PROGRESS_SECONDS = 0.05;
    private static final long ROUNDS = 100_000;
    private static final long FEWER_ROUNDS = 10_000;
    final Family family;
    final Solver solver;
    final Pairing pairing;
    final double tolerance;
    final Watch watch;
    final Set<String> notes = new LinkedHashSet<>();
    final Set<String> warnings = new LinkedHashSet<>();
    final List<CrossValidation> curves = new ArrayList<>();

    /** Where the published search for α starts. */
    double sharpness = 1;

    /** What turns the solver's objective into the user's. */
    double objectiveUnit = 1;

    /** Off while the engine works on something other than the user's own objectives. */
    boolean tracing = true;

    private @Nullable Device device;
    private @Nullable Workers workers;
    private final int total;
    private int done;
    private boolean aside;
    private double lastProgress = Double.NEGATIVE_INFINITY;

    Session(Family family, Solver solver, double defaultTolerance, int fits) {
        this.family = family;
        this.solver = solver;
        pairing = Pairing.of(family, solver);
        total = fits;
        tolerance = solver.tolerance == null ? defaultTolerance : solver.tolerance;
        watch = new Watch(solver.timeLimitSeconds, solver.cancelled, rounds -> showProgress());
    }

    Result run(Dataset data, Supplier<List<Fit>> work) {
        data.check(family);
        return run(data.labels(), data.columns(), DeviceChoice.Load.of(data.matrix()), work);
    }

    /** Runs the work on the chosen device, and frees that whatever happens. */
    Result run(Labels labels, int columns, DeviceChoice.Load load, Supplier<List<Fit>> work) {
        double[] start = solver.start;
        if (start != null && start.length != columns) {
            throw new BadInputException(
                    "the first point has " + start.length + " values, but the data has " + columns + " columns");
        }
        List<String> fallbacks = new ArrayList<>();
        try (Workers host = new Workers(solver.threads)) {
            workers = host;
            return DeviceChoice.run(solver, load, total, fallbacks::add, opened -> {
                device = opened;
                done = 0;
                tracing = true;
                aside = false;
                List.of(notes, warnings, curves).forEach(Collection::clear);
                warnings.addAll(fallbacks);
                if (Kernels.vectorModuleMissing()) {
                    notes.add(
                            "running without vector instructions; start Java with --add-modules jdk.incubator.vector for full speed");
                }
                List<Fit> fits = work.get();
                if (solver.listener != null) {
                    solver.listener.accept(new Progress(total, total, watch.rounds()));
                }
                return new Result(
                        family.toString(),
                        opened.name(),
                        labels.features(),
                        labels.encoding(),
                        tolerance,
                        watch.seconds(),
                        watch.rounds(),
                        fits,
                        curves,
                        List.copyOf(notes),
                        List.copyOf(warnings));
            });
        }
    }

    Device device() {
        return requireNonNull(device);
    }

    /** Threads for the host's own work. */
    Workers workers() {
        return requireNonNull(workers);
    }

    long maxRounds() {
        return aside ? ROUNDS : requireNonNullElse(solver.maxRounds, ROUNDS);
    }

    /** Runs a check of the answers, which is not traced and does not count against their rounds. */
    void aside(Runnable work) {
        boolean traced = tracing;
        Set<String> earlier = Set.copyOf(notes);
        tracing = false;
        aside = true;
        work.run();
        aside = false;
        tracing = traced;
        notes.retainAll(earlier);
    }

    long maxRounds(Certificate.Kind kind) {
        return (kind == Certificate.Kind.NONE || family == Family.TV) && solver.maxRounds == null
                ? FEWER_ROUNDS
                : maxRounds();
    }

    /** The user's first point or zero, with a zero after each value if the unknowns are complex. */
    double[] start(int columns, boolean complex) {
        double[] given = solver.start == null ? new double[columns] : solver.start;
        return complex ? Vectors.of(2 * columns, k -> k % 2 == 0 ? given[k / 2] : 0) : given;
    }

    synchronized void trace(Attempt attempt, long rounds, long iterations, double objective, List<Integer> restarted) {
        if (solver.tracer != null) {
            solver.tracer.accept(new Round(
                    pairing.method(),
                    attempt.problem,
                    rounds,
                    iterations,
                    attempt.products,
                    watch.seconds(),
                    objective * objectiveUnit,
                    restarted));
        }
    }

    /** The limit that an attempt has reached, or else that rounding stopped it. */
    Ending limit(Attempt attempt) {
        return attempt.rounds >= maxRounds() ? Ending.ROUND_LIMIT : requireNonNullElse(watch.stop(), Ending.STALLED);
    }

    /** Counts an attempt as ended, and says how. */
    Status end(Attempt attempt) {
        done++;
        showProgress();
        if (solver.floor != null && attempt.objective <= solver.floor) {
            warnings.add("the objective reached the floor, so that is not a strict lower bound");
        }
        boolean hopeless = attempt.ending == Ending.UNBOUNDED || attempt.ending == Ending.INFEASIBLE;
        return !hopeless && attempt.certificate <= tolerance
                ? Status.CONVERGED
                : attempt.ending == Ending.CONVERGED ? Status.STALLED : Status.valueOf(attempt.ending.name());
    }

    /** Turns an attempt that has ended, and its coefficients in the data's units, into a fit. */
    Fit finish(
            String target, double lambda, double intercept, double[] coefficients, boolean complex, Attempt attempt) {
        int parts = complex ? 2 : 1;
        int[] index = IntStream.range(0, coefficients.length / parts)
                .filter(j -> coefficients[parts * j] != 0 || coefficients[parts * j + parts - 1] != 0)
                .toArray();
        return new Fit(
                target,
                lambda,
                intercept,
                coefficients.length / parts,
                index,
                Vectors.of(index.length, k -> coefficients[parts * index[k]]),
                Vectors.of(complex ? index.length : 0, k -> coefficients[2 * index[k] + 1]),
                attempt.objective * objectiveUnit,
                attempt.residual,
                new Certificate(attempt.kind, attempt.certificate, attempt.violation),
                end(attempt),
                attempt.rounds,
                attempt.iterations);
    }

    private void showProgress() {
        if (solver.listener != null && watch.seconds() - lastProgress >= PROGRESS_SECONDS) {
            lastProgress = watch.seconds();
            solver.listener.accept(new Progress(Math.min(done, total), total, watch.rounds()));
        }
    }
}
