package dev.reprise.fit;

import dev.reprise.device.Device;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Watch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One solve from start to end: its device, its clock, its progress and its notes. */
final class Session {
    private static final double PROGRESS_SECONDS = 0.05;

    final Solver solver;
    final double tolerance;
    final Watch watch;
    final List<String> notes = new ArrayList<>();
    private @Nullable Device device;
    private final int total;
    private int done;
    private double lastProgress = Double.NEGATIVE_INFINITY;

    Session(Solver solver, double defaultTolerance, int fits) {
        this.solver = solver;
        total = fits;
        tolerance = solver.tolerance == null ? defaultTolerance : solver.tolerance;
        watch = new Watch(solver.timeLimitSeconds, solver.cancelled, this::afterRound);
    }

    /** Runs the work on the chosen device, and frees that whatever happens. */
    Result run(String problem, Dataset data, Supplier<List<Fit>> work) {
        double[] start = solver.start;
        if (start != null && start.length != data.columns()) {
            throw new BadInputException(
                    "the first point has " + start.length + " values, but the data has " + data.columns() + " columns");
        }
        List<String> warnings = new ArrayList<>();
        return DeviceChoice.run(solver, data.matrix().entries(), total, warnings::add, opened -> {
            device = opened;
            done = 0;
            notes.clear();
            if (Kernels.vectorModuleMissing()) {
                notes.add(
                        "running without vector instructions; start Java with --add-modules jdk.incubator.vector for full speed");
            }
            List<Fit> fits = work.get();
            if (solver.listener != null) {
                solver.listener.accept(new Progress(total, total, watch.rounds()));
            }
            return new Result(
                    problem, opened.name(), data.features(), tolerance, watch.seconds(), fits, notes, warnings);
        });
    }

    Device device() {
        return Objects.requireNonNull(device);
    }

    /** Turns an attempt that has ended, and its coefficients in the data's units, into a fit. */
    Fit finish(String target, double lambda, double intercept, double[] coefficients, Attempt attempt) {
        done++;
        int[] index = IntStream.range(0, coefficients.length)
                .filter(j -> coefficients[j] != 0)
                .toArray();
        double[] value = Arrays.stream(index).mapToDouble(j -> coefficients[j]).toArray();
        Status status = attempt.certificate <= tolerance
                ? Status.CONVERGED
                : attempt.ending == Ending.CONVERGED ? Status.STALLED : Status.valueOf(attempt.ending.name());
        return new Fit(
                target,
                lambda,
                intercept,
                coefficients.length,
                index,
                value,
                attempt.objective,
                new Certificate(attempt.kind, attempt.certificate),
                status,
                attempt.rounds,
                attempt.iterations);
    }

    private void afterRound(long rounds) {
        if (solver.listener != null && watch.seconds() - lastProgress >= PROGRESS_SECONDS) {
            lastProgress = watch.seconds();
            solver.listener.accept(new Progress(done, total, rounds));
        }
    }
}
