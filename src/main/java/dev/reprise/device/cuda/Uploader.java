package dev.reprise.device.cuda;

import dev.reprise.device.Workers;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import jcuda.Pointer;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUevent;
import jcuda.driver.CUevent_flags;
import jcuda.driver.CUstream;
import jcuda.driver.JCudaDriver;

/** Sends long arrays on a stream of its own. Several threads fill one page-locked buffer while the others are on the bus. */
final class Uploader {
    private static final int BUFFERS = 3;
    private static final int BUFFER_BYTES = 4 << 20;
    private static final int PIECE_BYTES = 256 << 10;

    private record Buffer(Pointer pinned, ByteBuffer bytes, CUevent sent) {}

    private final CUstream stream;
    private final Workers workers;
    private final List<Buffer> buffers = new ArrayList<>();

    Uploader(Resources owner, int threads) {
        workers = new Workers(threads);
        owner.onClose(workers::close);
        for (int k = 0; k < BUFFERS; k++) {
            Pointer pinned = WorkQueue.pinned(owner, BUFFER_BYTES);
            CUevent sent = owner.acquire(
                    new CUevent(),
                    made -> Calls.driver(
                            "cuEventCreate", JCudaDriver.cuEventCreate(made, CUevent_flags.CU_EVENT_DISABLE_TIMING)),
                    made -> Calls.driver("cuEventDestroy", JCudaDriver.cuEventDestroy(made)));
            buffers.add(new Buffer(pinned, pinned.getByteBuffer(0, BUFFER_BYTES), sent));
        }
        stream = WorkQueue.stream(owner);
        owner.acquire(this, made -> {}, Uploader::await);
    }

    private void await() {
        Calls.driver("cuStreamSynchronize", JCudaDriver.cuStreamSynchronize(stream));
    }

    /** Hears that so many values are on their way. What is queued after {@code awaitThem} has run will find them there. */
    @FunctionalInterface
    interface Listener {
        void sent(long count, Runnable awaitThem);
    }

    /** Returns once all has arrived. {@code user} is the stream that the listener queues its work on. */
    void upload(CUdeviceptr to, long count, int size, WorkQueue.Piece fill, CUstream user, Listener listener) {
        int most = BUFFER_BYTES / size;
        int piece = PIECE_BYTES / size;
        for (long turn = 0; turn * most < count; turn++) {
            Buffer buffer = buffers.get((int) (turn % BUFFERS));
            long first = turn * most;
            int length = (int) Math.min(most, count - first);
            Calls.driver("cuEventSynchronize", JCudaDriver.cuEventSynchronize(buffer.sent));
            workers.run(
                    (length + piece - 1) / piece,
                    (k, worker) -> fill.move(
                            buffer.bytes.slice(k * PIECE_BYTES, PIECE_BYTES).order(ByteOrder.nativeOrder()),
                            first + (long) k * piece,
                            Math.min(piece, length - k * piece)));
            Calls.driver(
                    "cuMemcpyHtoDAsync",
                    JCudaDriver.cuMemcpyHtoDAsync(
                            to.withByteOffset(first * size), buffer.pinned, (long) length * size, stream));
            Calls.driver("cuEventRecord", JCudaDriver.cuEventRecord(buffer.sent, stream));
            listener.sent(
                    first + length,
                    () -> Calls.driver("cuStreamWaitEvent", JCudaDriver.cuStreamWaitEvent(user, buffer.sent, 0)));
        }
        await();
    }
}
