package dev.reprise.device.cuda;

import dev.reprise.device.Jobs;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** A stream of a GPU with the thread that owns it. Any thread may give it work, or close it. */
public final class DeviceThread implements Executor, AutoCloseable {
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Jobs::daemon);
    public final CudaDevice device;

    public DeviceThread(Gpu gpu) {
        try {
            device = Jobs.await(CompletableFuture.supplyAsync(() -> CudaDevice.open(gpu), thread));
        } catch (RuntimeException failure) {
            thread.shutdown();
            throw failure;
        }
    }

    /** One that its owner closes. */
    DeviceThread(Gpu gpu, Resources owner) {
        this(gpu);
        owner.onClose(this::close);
    }

    <T> CompletableFuture<T> submit(Function<? super CudaDevice, T> job) {
        return CompletableFuture.supplyAsync(() -> job.apply(device), thread);
    }

    @Override
    public void execute(Runnable work) {
        thread.execute(work);
    }

    @Override
    public void close() {
        try {
            Jobs.await(CompletableFuture.runAsync(device::close, thread));
        } finally {
            thread.shutdown();
        }
    }
}
