package dev.reprise.device.cuda;

import dev.reprise.device.cuda.binding.Address;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntSupplier;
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
import org.jspecify.annotations.Nullable;

/** One stream, with the page-locked buffer through which its short transfers pass. */
final class WorkQueue {
    /** As in {@code common.cuh}. */
    static final int THREADS = 256;

    static final int BUFFER_BYTES = 1 << 20;
    /** Enough to fill any GPU. Kernels loop over the rest. */
    private static final int MAX_BLOCKS = 8192;

    final CUstream stream;
    private final Pointer pinned;
    private final ByteBuffer buffer;

    private final Resources uploads;
    private final int threads;
    private @Nullable Uploader uploader;

    /** While it is set, work is described here and not queued. */
    private @Nullable List<Object> described;

    /** So many threads fill the buffers of a long upload. */
    WorkQueue(Resources resources, int threads) {
        this.threads = threads;
        stream = stream(resources);
        pinned = pinned(resources, BUFFER_BYTES);
        buffer = pinned.getByteBuffer(0, BUFFER_BYTES).order(ByteOrder.nativeOrder());
        uploads = resources.part();
        resources.acquire(this, queue -> {}, WorkQueue::await);
    }

    static CUstream stream(Resources owner) {
        return owner.acquire(
                new CUstream(),
                made -> Calls.driver(
                        "cuStreamCreate", JCudaDriver.cuStreamCreate(made, CUstream_flags.CU_STREAM_NON_BLOCKING)),
                made -> Calls.driver("cuStreamDestroy", JCudaDriver.cuStreamDestroy(made)));
    }

    static Pointer pinned(Resources owner, int bytes) {
        return owner.acquire(
                new Pointer(),
                made -> Calls.driver("cuMemAllocHost", JCudaDriver.cuMemAllocHost(made, bytes)),
                made -> Calls.driver("cuMemFreeHost", JCudaDriver.cuMemFreeHost(made)));
    }

    /** Makes a call that a graph may hold. Its subject and its arguments tell it from any other. */
    void enqueue(Object subject, Object[] arguments, Runnable call) {
        if (described == null) {
            call.run();
            return;
        }
        described.add(subject);
        for (Object argument : arguments) {
            described.add(valueOf(argument));
        }
    }

    private void enqueue(String function, CUdeviceptr memory, long bytes, IntSupplier call) {
        enqueue(function, new Object[] {memory, bytes}, () -> Calls.driver(function, call.getAsInt()));
    }

    private static Object valueOf(Object argument) {
        if (argument instanceof double[] scalar) {
            return scalar[0];
        }
        if (argument instanceof float[] scalar) {
            return scalar[0];
        }
        return argument instanceof Pointer pointer ? Address.of(pointer) : argument;
    }

    /** Free to use whenever nothing is queued. */
    ByteBuffer buffer() {
        return buffer.clear();
    }

    void await() {
        Calls.driver("cuStreamSynchronize", JCudaDriver.cuStreamSynchronize(stream));
    }

    void send(CUdeviceptr to, long bytes) {
        enqueue("cuMemcpyHtoDAsync", to, bytes, () -> JCudaDriver.cuMemcpyHtoDAsync(to, pinned, bytes, stream));
    }

    void fetch(CUdeviceptr from, long bytes) {
        enqueue("cuMemcpyDtoHAsync", from, bytes, () -> JCudaDriver.cuMemcpyDtoHAsync(pinned, from, bytes, stream));
    }

    void clear(CUdeviceptr memory, long bytes) {
        enqueue("cuMemsetD8Async", memory, bytes, () -> JCudaDriver.cuMemsetD8Async(memory, (byte) 0, bytes, stream));
    }

    /** Puts some values of a long array at a buffer's start. Several threads may call it at once. */
    @FunctionalInterface
    interface Piece {
        void move(ByteBuffer buffer, long first, int count);
    }

    void upload(CUdeviceptr to, long count, int size, Piece fill) {
        upload(to, count, size, fill, (sent, awaitThem) -> {});
    }

    /** Only a long upload tells the listener of its progress. */
    void upload(CUdeviceptr to, long count, int size, Piece fill, Uploader.Listener listener) {
        if (count * size > BUFFER_BYTES) {
            await();
            uploader = uploader == null ? new Uploader(uploads, threads) : uploader;
            uploader.upload(to, count, size, fill, stream, listener);
        } else if (count > 0) {
            fill.move(buffer(), 0, (int) count);
            send(to, count * size);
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
        return launchingNarrow(kernel, THREADS, blocks, laneGroups, arguments);
    }

    /** With fewer threads in a block. */
    Runnable launchingNarrow(CUfunction kernel, int blockSize, int blocks, int laneGroups, Object... arguments) {
        Pointer[] pointers = new Pointer[arguments.length];
        for (int k = 0; k < pointers.length; k++) {
            pointers[k] = pointerTo(arguments[k]);
        }
        Pointer all = Pointer.to(pointers);
        List<?> subject = List.of(kernel, blockSize, blocks, laneGroups);
        return () -> enqueue(
                subject,
                arguments,
                () -> Calls.driver(
                        "cuLaunchKernel",
                        JCudaDriver.cuLaunchKernel(
                                kernel, blocks, laneGroups, 1, blockSize, 1, 1, 0, stream, all, null)));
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

    /** Records what {@code work} queues as a graph, unless one of just those calls has been kept. It must not allocate or wait. Returns the graph's launch. */
    Runnable capture(Resources owner, Runnable work) {
        synchronized (Resources.CAPTURE_LOCK) {
            List<Object> calls = owner.spares.keeps() ? describe(work) : List.of();
            CUgraphExec kept = owner.spares.takeGraph(calls);
            CUgraphExec graph = kept == null ? new CUgraphExec() : kept;
            try (Resources draft = new Resources()) {
                owner.acquire(
                        graph,
                        made -> {
                            if (kept == null) {
                                instantiate(made, draft, work);
                            }
                        },
                        made -> owner.spares.giveGraph(calls, made));
            }
            return () -> Calls.driver("cuGraphLaunch", JCudaDriver.cuGraphLaunch(graph, stream));
        }
    }

    private List<Object> describe(Runnable work) {
        List<Object> calls = new ArrayList<>();
        described = calls;
        try {
            work.run();
            return calls;
        } finally {
            described = null;
        }
    }

    private void instantiate(CUgraphExec executable, Resources draft, Runnable work) {
        CUgraph graph = draft.acquire(
                new CUgraph(),
                made -> record(made, work),
                made -> Calls.driver("cuGraphDestroy", JCudaDriver.cuGraphDestroy(made)));
        Calls.driver("cuGraphInstantiate", JCudaDriver.cuGraphInstantiate(executable, graph, 0));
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
