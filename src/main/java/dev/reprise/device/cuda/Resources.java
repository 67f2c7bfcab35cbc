package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Locale;
import java.util.function.Consumer;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUresult;
import jcuda.driver.JCudaDriver;

/** What one owner holds on a GPU. Closing releases it all, newest first, and that includes every part still open. */
final class Resources implements AutoCloseable {
    /** Making or releasing a resource may synchronise the device, which would break a capture on another thread. */
    static final Object CAPTURE_LOCK = new Object();

    private static final long UNCHECKED_BYTES = 1 << 16;

    private final Deque<Runnable> releases = new ArrayDeque<>();
    private Runnable detach = () -> {};

    /** Shared with every part. */
    final Spares spares;

    Resources() {
        this(new Spares());
    }

    private Resources(Spares spares) {
        this.spares = spares;
    }

    /** A part that may be closed sooner. */
    Resources part() {
        Resources part = new Resources(spares);
        Runnable release = part::close;
        releases.push(release);
        part.detach = () -> releases.remove(release);
        return part;
    }

    <T> T acquire(T handle, Consumer<T> create, Consumer<T> release) {
        synchronized (CAPTURE_LOCK) {
            create.accept(handle);
        }
        onClose(() -> {
            synchronized (CAPTURE_LOCK) {
                release.accept(handle);
            }
        });
        return handle;
    }

    /** For a release that takes no lock, since it may wait for another thread. */
    void onClose(Runnable release) {
        releases.push(release);
    }

    /** Refuses what does not fit with both sizes. The memory holds no defined value. */
    CUdeviceptr allocate(long bytes, String what) {
        synchronized (CAPTURE_LOCK) {
            CUdeviceptr kept = spares.takeMemory(bytes);
            return acquire(
                    kept == null ? fresh(bytes, what) : kept,
                    pointer -> {},
                    pointer -> spares.giveMemory(pointer, bytes));
        }
    }

    private CUdeviceptr fresh(long bytes, String what) {
        // Under WSL2 an allocation succeeds far beyond the card's memory, and then pages.
        if (bytes > UNCHECKED_BYTES && bytes > freeBytes()) {
            spares.release();
            if (bytes > freeBytes()) {
                throw tooLarge(bytes, what);
            }
        }
        CUdeviceptr pointer = new CUdeviceptr();
        int status = JCudaDriver.cuMemAlloc(pointer, Math.max(1, bytes));
        if (status == CUresult.CUDA_ERROR_OUT_OF_MEMORY) {
            throw tooLarge(bytes, what);
        }
        Calls.driver("cuMemAlloc", status);
        return pointer;
    }

    static long freeBytes() {
        long[] free = new long[1];
        Calls.driver("cuMemGetInfo", JCudaDriver.cuMemGetInfo(free, new long[1]));
        return free[0];
    }

    static DeviceException tooLarge(long bytes, String what) {
        return new DeviceException(String.format(
                Locale.ROOT,
                "too little GPU memory for %s: %d bytes are needed and %d are free; free some, use a larger GPU, or use Solver.device(\"cpu\")",
                what,
                bytes,
                freeBytes()));
    }

    @Override
    public void close() {
        detach.run();
        RuntimeException first = null;
        while (!releases.isEmpty()) {
            try {
                releases.pop().run();
            } catch (RuntimeException failure) {
                first = first == null ? failure : first;
            }
        }
        if (first != null) {
            throw first;
        }
    }
}
