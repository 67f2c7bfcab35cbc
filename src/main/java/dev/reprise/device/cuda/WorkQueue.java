package dev.reprise.device.cuda;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import jcuda.Pointer;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;
import jcuda.driver.CUgraph;
import jcuda.driver.CUgraphExec;
import jcuda.driver.CUresult;
import jcuda.driver.CUstream;
import jcuda.driver.CUstreamCaptureMode;
import jcuda.driver.CUstream_flags;
import jcuda.driver.JCudaDriver;

/** One stream, with the page-locked buffer through which all its transfers pass. */
final class WorkQueue {
    /** As in {@code common.cuh}. */
    static final int THREADS = 256;

    static final int BUFFER_BYTES = 1 << 20;
    /** Enough to fill any GPU. Kernels loop over the rest. */
    private static final int MAX_BLOCKS = 8192;

    final CUstream stream;
    private final Pointer pinned;
    private final ByteBuffer buffer;

    WorkQueue(Resources resources) {
        stream = resources.acquire(
                new CUstream(),
                made -> Calls.driver(
                        "cuStreamCreate", JCudaDriver.cuStreamCreate(made, CUstream_flags.CU_STREAM_NON_BLOCKING)),
                made -> Calls.driver("cuStreamDestroy", JCudaDriver.cuStreamDestroy(made)));
        pinned = resources.acquire(
                new Pointer(),
                made -> Calls.driver("cuMemAllocHost", JCudaDriver.cuMemAllocHost(made, BUFFER_BYTES)),
                made -> Calls.driver("cuMemFreeHost", JCudaDriver.cuMemFreeHost(made)));
        buffer = pinned.getByteBuffer(0, BUFFER_BYTES).order(ByteOrder.nativeOrder());
        resources.acquire(this, queue -> {}, WorkQueue::await);
    }

    /** Free to use whenever nothing is queued. */
    ByteBuffer buffer() {
        return buffer.clear();
    }

    void await() {
        Calls.driver("cuStreamSynchronize", JCudaDriver.cuStreamSynchronize(stream));
    }

    void send(CUdeviceptr to, long bytes) {
        Calls.driver("cuMemcpyHtoDAsync", JCudaDriver.cuMemcpyHtoDAsync(to, pinned, bytes, stream));
    }

    void fetch(CUdeviceptr from, long bytes) {
        Calls.driver("cuMemcpyDtoHAsync", JCudaDriver.cuMemcpyDtoHAsync(pinned, from, bytes, stream));
    }

    void clear(CUdeviceptr memory, long bytes) {
        Calls.driver("cuMemsetD8Async", JCudaDriver.cuMemsetD8Async(memory, (byte) 0, bytes, stream));
    }

    /** Moves some values of a long array between the buffer's start and the host. */
    @FunctionalInterface
    interface Piece {
        void move(ByteBuffer buffer, long first, int count);
    }

    void upload(CUdeviceptr to, long count, int size, Piece fill) {
        for (long first = 0; first < count; first += BUFFER_BYTES / size) {
            int length = (int) Math.min(BUFFER_BYTES / size, count - first);
            fill.move(buffer(), first, length);
            send(to.withByteOffset(first * size), (long) length * size);
            await();
        }
    }

    void upload(CUdeviceptr to, int[] values) {
        upload(
                to,
                values.length,
                Integer.BYTES,
                (bytes, first, count) -> bytes.asIntBuffer().put(values, (int) first, count));
    }

    void upload(CUdeviceptr to, double[] values) {
        upload(
                to,
                values.length,
                Double.BYTES,
                (bytes, first, count) -> bytes.asDoubleBuffer().put(values, (int) first, count));
    }

    double[] download(CUdeviceptr from, int count) {
        double[] values = new double[count];
        for (int first = 0; first < count; first += BUFFER_BYTES / Double.BYTES) {
            int length = Math.min(BUFFER_BYTES / Double.BYTES, count - first);
            fetch(from.withByteOffset((long) first * Double.BYTES), (long) length * Double.BYTES);
            await();
            buffer().asDoubleBuffer().get(values, first, length);
        }
        return values;
    }

    void download(CUdeviceptr from, int[] values) {
        for (int first = 0; first < values.length; first += BUFFER_BYTES / Integer.BYTES) {
            int length = Math.min(BUFFER_BYTES / Integer.BYTES, values.length - first);
            fetch(from.withByteOffset((long) first * Integer.BYTES), (long) length * Integer.BYTES);
            await();
            buffer().asIntBuffer().get(values, first, length);
        }
    }

    /** The blocks for a kernel that loops over so many items, a thread to each. */
    static int blocks(long items) {
        return (int) Math.max(1, Math.min(MAX_BLOCKS, (items + THREADS - 1) / THREADS));
    }

    /** Arguments are Integer, Long, Double or device pointers, just as the kernel declares them. */
    void launch(CUfunction kernel, int blocks, int laneGroups, Object... arguments) {
        launching(kernel, blocks, laneGroups, arguments).run();
    }

    /** The same, for a launch that is queued many times. */
    Runnable launching(CUfunction kernel, int blocks, int laneGroups, Object... arguments) {
        Pointer[] pointers = new Pointer[arguments.length];
        for (int k = 0; k < pointers.length; k++) {
            pointers[k] = pointerTo(arguments[k]);
        }
        Pointer all = Pointer.to(pointers);
        return () -> Calls.driver(
                "cuLaunchKernel",
                JCudaDriver.cuLaunchKernel(kernel, blocks, laneGroups, 1, THREADS, 1, 1, 0, stream, all, null));
    }

    private static Pointer pointerTo(Object argument) {
        if (argument instanceof Integer value) {
            return Pointer.to(new int[] {value});
        }
        if (argument instanceof Long value) {
            return Pointer.to(new long[] {value});
        }
        return argument instanceof Double value ? Pointer.to(new double[] {value}) : Pointer.to((CUdeviceptr) argument);
    }

    /** Records what {@code work} queues, as a graph. It must not allocate or wait. */
    CUgraphExec capture(Resources owner, Runnable work) {
        try (Resources draft = new Resources()) {
            CUgraph graph = draft.acquire(
                    new CUgraph(),
                    made -> record(made, work),
                    made -> Calls.driver("cuGraphDestroy", JCudaDriver.cuGraphDestroy(made)));
            return owner.acquire(
                    new CUgraphExec(),
                    made -> Calls.driver("cuGraphInstantiate", JCudaDriver.cuGraphInstantiate(made, graph, 0)),
                    made -> Calls.driver("cuGraphExecDestroy", JCudaDriver.cuGraphExecDestroy(made)));
        }
    }

    private void record(CUgraph graph, Runnable work) {
        Calls.driver(
                "cuStreamBeginCapture",
                JCudaDriver.cuStreamBeginCapture(stream, CUstreamCaptureMode.CU_STREAM_CAPTURE_MODE_THREAD_LOCAL));
        try {
            work.run();
        } catch (RuntimeException failure) {
            // A stream that is left capturing refuses everything, its own release included.
            if (JCudaDriver.cuStreamEndCapture(stream, graph) == CUresult.CUDA_SUCCESS) {
                JCudaDriver.cuGraphDestroy(graph);
            }
            throw failure;
        }
        Calls.driver("cuStreamEndCapture", JCudaDriver.cuStreamEndCapture(stream, graph));
    }
}
