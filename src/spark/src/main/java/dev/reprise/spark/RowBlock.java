package dev.reprise.spark;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.Jobs;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.DeviceThread;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.glm.DeviceRows;
import dev.reprise.glm.Observations;
import dev.reprise.glm.RowBlocks;
import java.io.Serializable;
import java.lang.ref.Cleaner;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.apache.spark.TaskContext;
import org.apache.spark.resource.ResourceInformation;
import org.jspecify.annotations.Nullable;

/** One partition's rows in an executor's cache. They go onto the task's CPU or assigned GPU at first use, and stay. Kryo cannot write its records. */
@com.esotericsoftware.kryo.DefaultSerializer(com.esotericsoftware.kryo.serializers.JavaSerializer.class)
final class RowBlock implements Serializable {
    private static final long serialVersionUID = 1L;

    /** Spark evicts a block without telling it. */
    private static final Cleaner CLEANER = Cleaner.create();

    private static final String CPU = "cpu";

    /** Tasks and the cleaner come on any thread, but a GPU must be called on the one that opened it: {@code owner}. */
    private record Resident(
            String address,
            Device device,
            Executor owner,
            Map<Integer, DeviceRows> byOutputs,
            Cleaner.Cleanable release) {
        DeviceRows rows(RowBlocks.View view) {
            return view.of(byOutputs.computeIfAbsent(view.outputs(), requireNonNull(byOutputs.get(1))::stacked));
        }
    }

    final Observations observations;
    private transient @Nullable Resident resident;

    RowBlock(Observations observations) {
        this.observations = observations;
    }

    private Resident resident() {
        TaskContext task = TaskContext.get();
        ResourceInformation gpu = task.resourcesJMap().get("gpu");
        String address = gpu == null ? CPU : gpu.addresses()[0];
        if (resident == null || !resident.address.equals(address)) {
            release();
            if (gpu == null) {
                Device cpu = new CpuDevice(Kernels.fastest(), task.cpus());
                resident = load(address, cpu, Runnable::run, cpu::close);
            } else {
                DeviceThread thread = new DeviceThread(assigned(address));
                resident = load(address, thread.device, thread, thread::close);
            }
        }
        return resident;
    }

    private Resident load(String address, Device device, Executor owner, Runnable close) {
        Cleaner.Cleanable release = CLEANER.register(this, close);
        try {
            DeviceRows rows = Jobs.await(CompletableFuture.supplyAsync(() -> observations.load(device), owner));
            return new Resident(address, device, owner, new HashMap<>(Map.of(1, rows)), release);
        } catch (RuntimeException failure) {
            release.clean();
            throw failure;
        }
    }

    private synchronized <T> T onDevice(Function<Resident, T> work) {
        Resident on = resident();
        return Jobs.await(CompletableFuture.supplyAsync(() -> work.apply(on), on.owner));
    }

    private static Gpu assigned(String address) {
        return Gpu.all().stream()
                .filter(gpu -> gpu.name().equals("cuda:" + address))
                .findFirst()
                .orElseThrow(() -> new DeviceException("Spark assigned the GPU '" + address
                        + "', which this executor cannot see; the addresses must be CUDA's device numbers"));
    }

    synchronized void release() {
        if (resident != null) {
            resident.release.clean();
            resident = null;
        }
    }

    <T> T visit(RowBlocks.View view, RowBlocks.Term<T> term) {
        return onDevice(on -> term.of(on.rows(view)));
    }
}
