package dev.reprise.device.cpu;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Jobs;
import dev.reprise.device.Speeds;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.levels.CpuDemeaning;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Libraries;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/** The host's processors. */
public final class CpuDevice implements Device {
    static {
        Libraries.link();
    }

    /** Wider batches than this gain nothing on a CPU, so further lanes wait their turn. */
    private static final long LANE_BYTES = 1L << 30;

    private static final int STEPS_PER_ROUND = 4;

    private final Kernels kernels;
    private final Workers workers;

    private final long memory;

    public CpuDevice(Kernels kernels, int threads) {
        this(kernels, threads, Runtime.getRuntime().maxMemory());
    }

    /** It plans as if the heap had so many bytes. */
    public CpuDevice(Kernels kernels, int threads, long memory) {
        this.memory = memory;
        this.kernels = kernels;
        this.workers = new Workers(threads);
    }

    @Override
    public String name() {
        return "cpu";
    }

    @Override
    public Speeds speeds() {
        return Speeds.CPU;
    }

    @Override
    public DeviceMatrix load(Matrix matrix) {
        Matrix held = matrix.held();
        return held instanceof SparseMatrix sparse
                ? new CpuSparse(sparse, null, kernels, workers)
                : new CpuDense((DenseRows) held, kernels, workers);
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return new CpuFourier(height, width, kernels.vectorLength() > 1);
    }

    @Override
    public <T> T polling(Runnable check, Supplier<T> work) {
        return workers.polling(check, work);
    }

    @Override
    public Demeaning demeaning(Factors factors) {
        return new CpuDemeaning(factors, workers);
    }

    @Override
    public Algebra algebra() {
        return new CpuAlgebra(this, kernels, workers);
    }

    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        Function<Function<Device, T>, T> alone = job -> {
            try (Device own = new CpuDevice(kernels, Math.max(1, workers.count() / jobs.size()), memory)) {
                return job.apply(own);
            }
        };
        return Jobs.alongside(
                () -> alone.apply(jobs.get(0)),
                jobs.stream()
                        .skip(1)
                        .map(job -> CompletableFuture.supplyAsync(
                                () -> alone.apply(job),
                                work -> Jobs.daemon(work).start()))
                        .toList());
    }

    /** Nothing is launched, but measuring a point costs as much as a sparse step. */
    @Override
    public int stepsPerLaunch(long values) {
        return STEPS_PER_ROUND;
    }

    /** A share of the heap's limit, not of what is free, so that every run forms the same waves. */
    @Override
    public long bytesForLanes() {
        return Math.min(LANE_BYTES, memory / 4);
    }

    @Override
    public long bytesBeside(long dataBytes) {
        return (memory - dataBytes) / 4 * 3;
    }

    @Override
    public long workBytesPerLane(Steps steps) {
        return steps.stages().stream()
                .mapToLong(stage -> stage instanceof Stage.Product product
                                && !(product.matrix() instanceof CpuSparse || product.matrix() instanceof CpuFourier)
                        ? (long) Double.BYTES * product.matrix().columns() * product.vectors()
                        : 0)
                .sum();
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return new CpuBatch(steps, lanes, kernels, workers);
    }

    @Override
    public void close() {
        workers.close();
    }
}
