package dev.reprise.device.cuda;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Jobs;
import dev.reprise.device.RowWeights;
import dev.reprise.device.Speeds;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import jcuda.driver.CUcontext;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import jcuda.driver.JCudaDriver;
import jcuda.jcusparse.JCusparse;
import jcuda.jcusparse.cusparseHandle;
import jcuda.runtime.cudaStream_t;
import org.jspecify.annotations.Nullable;

/** One stream of one GPU. It belongs to the thread that opens it, where its context stays current until it is closed. */
public final class CudaDevice implements Device {
    /** About what a GPU reads while a graph is launched and awaited: 10 µs at 1.6 TB/s. */
    private static final long VALUES_PER_LAUNCH = 2_000_000;

    private static final int MOST_STEPS = 4;
    /** More cannot fill the bus any faster. */
    private static final int UPLOAD_THREADS = 8;

    final Resources resources;
    final WorkQueue queue;
    final Modules modules;
    /** Where lanes wait on their way to or from the host. */
    final CUdeviceptr staging;

    final Gpu gpu;
    private final List<DeviceThread> streams = new ArrayList<>();
    final Blas blas;
    private @Nullable cusparseHandle sparse;
    /** Older than every matrix and batch, so it is released after them. */
    private final Resources handles;

    private CudaDevice(Gpu gpu, Resources resources, int threads) {
        this.gpu = gpu;
        this.resources = resources;
        resources.acquire(
                gpu.context(),
                context -> Calls.driver("cuCtxPushCurrent", JCudaDriver.cuCtxPushCurrent(context)),
                context -> Calls.driver("cuCtxPopCurrent", JCudaDriver.cuCtxPopCurrent(new CUcontext())));
        modules = new Modules(gpu, resources.part());
        resources.acquire(resources.spares, made -> {}, Spares::release);
        queue = new WorkQueue(resources, Math.min(UPLOAD_THREADS, threads));
        staging = resources.allocate(WorkQueue.BUFFER_BYTES, "transfers");
        handles = resources.part();
        blas = new Blas(gpu, handles, queue);
    }

    public static CudaDevice open(Gpu gpu) {
        return open(gpu, Runtime.getRuntime().availableProcessors());
    }

    /** So many of the host's threads may copy for an upload. */
    public static CudaDevice open(Gpu gpu, int threads) {
        Library.requireAll();
        gpu.requireMatchingLibraries();
        Resources resources = new Resources();
        try {
            return new CudaDevice(gpu, resources, threads);
        } catch (RuntimeException failure) {
            try (resources) {
                throw failure;
            }
        }
    }

    cusparseHandle sparse() {
        if (sparse == null) {
            sparse = handles.acquire(
                    new cusparseHandle(),
                    made -> Calls.sparse("cusparseCreate", JCusparse.cusparseCreate(made)),
                    made -> Calls.sparse("cusparseDestroy", JCusparse.cusparseDestroy(made)));
            Calls.sparse("cusparseSetStream", JCusparse.cusparseSetStream(sparse, new cudaStream_t(queue.stream)));
        }
        return sparse;
    }

    CUdeviceptr upload(Resources owner, int[] indices) {
        CUdeviceptr memory = owner.allocate((long) Integer.BYTES * indices.length, "a list of columns");
        queue.upload(memory, indices);
        return memory;
    }

    CUdeviceptr upload(Resources owner, double[] values) {
        CUdeviceptr memory = owner.allocate((long) Double.BYTES * values.length, "a list of numbers");
        queue.upload(memory, values);
        return memory;
    }

    /** The call that copies doubles to floats. */
    Runnable rounding(CUdeviceptr doubles, CUdeviceptr floats, long count) {
        return conversion("write_lanes", doubles, floats, count);
    }

    Runnable widening(CUdeviceptr floats, CUdeviceptr doubles, long count) {
        return conversion("read_lanes", doubles, floats, count);
    }

    private Runnable conversion(String name, CUdeviceptr doubles, CUdeviceptr floats, long count) {
        CUfunction kernel = modules.shipped("lanes.cu", name, true);
        return () -> queue.launch(kernel, WorkQueue.blocks(count), 1, count, 1, doubles, floats, 1);
    }

    /** Copies rows of {@code count} doubles, which are so far apart on each side. */
    void copy(long rows, int count, CUdeviceptr from, long fromStride, CUdeviceptr to, long toStride) {
        copying(rows, count, from, fromStride, to, toStride).run();
    }

    Runnable copying(long rows, int count, CUdeviceptr from, long fromStride, CUdeviceptr to, long toStride) {
        CUfunction kernel = modules.shipped("factor.cu", "copy_rows", false);
        return () ->
                queue.launch(kernel, WorkQueue.blocks(rows * count), 1, rows, count, from, fromStride, to, toStride);
    }

    @Override
    public String name() {
        return gpu.name();
    }

    @Override
    public Speeds speeds() {
        return gpu.speeds();
    }

    @Override
    public DeviceMatrix load(Matrix matrix) {
        return matrix.compressed()
                ? CudaSparse.upload(this, (SparseMatrix) matrix.held())
                : CudaDense.upload(this, matrix);
    }

    @Override
    public Measured loadMeasured(Matrix matrix, RowWeights weights) {
        return matrix.inMemory() && !matrix.compressed()
                ? CudaMoments.whileUploading(this, matrix, weights)
                : Device.super.loadMeasured(matrix, weights);
    }

    @Override
    public void serveManySolves() {
        resources.spares.allow(gpu.bytes() / 16);
    }

    @Override
    public DeviceOperator fourier(int height, int width) {
        return new CudaFourier(height, width);
    }

    @Override
    public Algebra algebra() {
        return new CudaAlgebra(this);
    }

    @Override
    public <T> List<T> concurrently(List<Function<Device, T>> jobs) {
        while (streams.size() < jobs.size() - 1) {
            streams.add(new DeviceThread(gpu, handles));
        }
        return Jobs.alongside(
                () -> jobs.get(0).apply(this),
                IntStream.range(1, jobs.size())
                        .mapToObj(k -> streams.get(k - 1).submit(jobs.get(k)))
                        .toList());
    }

    @Override
    public int stepsPerLaunch(long values) {
        return (int) Math.max(1, Math.min(MOST_STEPS, VALUES_PER_LAUNCH / Math.max(1, values)));
    }

    /** Half of what is free, since a solve holds a few batches and a working set at once. */
    @Override
    public long bytesForLanes() {
        return Resources.freeBytes() / 2;
    }

    /** The data is already there. */
    @Override
    public long bytesBeside(long dataBytes) {
        return Resources.freeBytes() / 4 * 3;
    }

    @Override
    public long workBytesPerLane(Steps steps) {
        long copies = steps.stages().stream()
                .mapToLong(stage -> stage instanceof Stage.Product product
                                && (product.single() || product.matrix() instanceof CudaFourier)
                        ? (long) Float.BYTES * product.input().rows()
                                + (long) Float.BYTES * product.output().rows()
                        : 0)
                .sum();
        long factors = steps.stages().stream()
                .mapToLong(stage -> stage instanceof Stage.BoxStep step ? StageCalls.scratchPerLane(step) : 0)
                .sum();
        long pieces = steps.stages().stream()
                .mapToLong(stage -> stage instanceof Stage.Product product
                                && ((CudaOperator) product.matrix()).on(gpu) instanceof CudaSparse sparse
                        ? sparse.pieces()
                        : 0)
                .sum();
        return Double.BYTES * (PassKernel.partialsPerLane(steps) + factors + pieces) + copies;
    }

    @Override
    public Batch allocate(Steps steps, int lanes) {
        return new CudaBatch(this, steps, lanes);
    }

    @Override
    public void close() {
        resources.close();
    }
}
