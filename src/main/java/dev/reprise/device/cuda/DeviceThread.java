package dev.reprise.device.cuda;

import dev.reprise.device.Jobs;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Function;

/** A stream of a GPU with the thread that owns it. Its owner closes it. */
final class DeviceThread {
    private final ExecutorService thread;
    final CudaDevice device;

    DeviceThread(Gpu gpu, Resources owner) {
        ExecutorService executor = Executors.newSingleThreadExecutor(Jobs::daemon);
        thread = executor;
        owner.onClose(executor::shutdown);
        CudaDevice opened = Jobs.await(CompletableFuture.supplyAsync(() -> CudaDevice.open(gpu), executor));
        device = opened;
        owner.onClose(() -> Jobs.await(CompletableFuture.runAsync(opened::close, executor)));
    }

    <T> CompletableFuture<T> submit(Function<? super CudaDevice, T> job) {
        return CompletableFuture.supplyAsync(() -> job.apply(device), thread);
    }
}
