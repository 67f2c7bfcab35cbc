package dev.reprise.solve;

import dev.reprise.device.Speeds;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** A whole solve's time on this machine's CPU and on a GPU. The GPU's is the model of {@code bench/gpu.py}, with typical counts. */
public record DeviceTimes(int cores, int vectorLength) {
    /** Starting CUDA; and opening a GPU that has been started. */
    private static final double START_SECONDS = 0.8;

    private static final double OPEN_SECONDS = 0.02;

    /** What PCIe 4 carries, and what one thread copies into a page-locked buffer. */
    private static final double BUS_BYTES_PER_SECOND = 25e9;

    private static final double COPY_BYTES_PER_SECOND = 5e9;

    /** A launch reaches this share of its roofline, once it has so many threads. A thread of a product adds so many terms. */
    private static final double EFFICIENCY = 0.6;

    private static final double FULL_THREADS = 108 * 512;
    private static final double THREAD_TERMS = 2048;

    /** A launch takes at least so long for its accesses that must follow one another. */
    private static final double DEPTH_SECONDS = 16 * 1e-7;

    /** So many cores use up a machine's memory bandwidth. */
    private static final int BANDWIDTH_CORES = 12;

    /** {@link Speeds#CPU} is that of two cores with vectors of four. */
    double onCpu(Routes.Load load) {
        Speeds two = Speeds.CPU;
        double flops = two.flopsPerSecond() * cores / 2 * vectorLength / 4;
        return seconds(
                load,
                new Speeds(
                        flops,
                        flops,
                        two.bytesPerSecond() * Math.min(cores, BANDWIDTH_CORES) / 2,
                        two.fetchBytesPerSecond(),
                        two.waitSeconds(),
                        two.usefulLanes()));
    }

    /** What a GPU takes before its first solve. */
    double toLoad(Routes.Load load, boolean started) {
        return (started ? OPEN_SECONDS : START_SECONDS)
                + load.bytes() / Math.min(BUS_BYTES_PER_SECOND, cores * COPY_BYTES_PER_SECOND);
    }

    double onGpu(Routes.Load load, Speeds peak) {
        double share = EFFICIENCY
                * Math.min(1, (1 + load.entries() * Math.max(32.0, load.fits()) / THREAD_TERMS) / FULL_THREADS);
        Speeds reached = new Speeds(
                share * peak.flopsPerSecond(),
                share * peak.singleFlopsPerSecond(),
                share * peak.bytesPerSecond(),
                peak.fetchBytesPerSecond(),
                peak.waitSeconds(),
                peak.usefulLanes());
        return seconds(load, reached) + Routes.lanes(peak, load.fits()) * (1 + DEPTH_SECONDS / peak.stageSeconds());
    }

    /** By the quickest of its routes, on data that is easy for them. That errs toward the CPU. */
    private static double seconds(Routes.Load load, Speeds speeds) {
        Shape data = new Shape(speeds, load.rows(), load.entries());
        double side = Math.min(load.rows(), load.columns());
        double gram = data.gram(side, Math.max(load.rows(), load.columns()));
        double fits = load.fits();
        return switch (load.effort()) {
            case PATH -> Math.min(load.rows() > load.columns() ? gram : Routes.NEVER, Routes.passes(data, fits));
            case FACTOR ->
                Math.min(
                        gram + side * side * side / 3 / speeds.flopsPerSecond() + 3 * data.pass(fits),
                        Routes.TRIAL_STEPS / 2.0 * data.pass(fits));
            case ROUNDS -> Routes.EASY_STEPS * 5 * data.pass(fits);
        };
    }

    /** Compiling the kernels and testing a GPU, where none has been met before. */
    private static final double FIRST_MEETING_SECONDS = 5;

    /** Whether a GPU would repay its start and the upload, and there is one. It is not looked for otherwise. */
    public boolean gpu(
            Routes routes, Routes.Load load, boolean started, BooleanSupplier met, Supplier<@Nullable Speeds> found) {
        double cpu = onCpu(load) * routes.solves;
        ToDoubleFunction<Speeds> on = speeds -> toLoad(load, started) + onGpu(load, speeds) * routes.solves;
        double gpu = on.applyAsDouble(Speeds.GPU);
        double first = gpu <= cpu && !met.getAsBoolean() ? FIRST_MEETING_SECONDS : 0;
        if (gpu + first <= cpu || routes.forced.contains(Route.GPU)) {
            Speeds speeds = found.get();
            if (speeds == null) {
                routes.tell(new Decision.NoGpu());
                return false;
            }
            gpu = on.applyAsDouble(speeds);
        }
        return routes.prefers(Route.GPU, gpu + first, Route.CPU, cpu);
    }
}
