package dev.reprise.fit;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.device.cuda.GpuGroup;
import dev.reprise.device.cuda.RowSplit;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;

/** Chooses where a solve runs. */
final class DeviceChoice {
    /** Starting CUDA takes most of a second, in which a CPU does about this many entries times fits. */
    private static final double WORTH_A_GPU = 2e8;
    /** Below this a round is quicker on the CPU than its launch on a GPU. */
    private static final long SMALLEST_FOR_GPU = 500_000;
    /** What any solve costs besides its fits, in fits. */
    private static final int OVERHEAD = 20;

    /** The values that a pass reads, and the bytes that they take on a GPU. */
    record Load(long entries, long bytes) {
        static final Load NONE = new Load(0, 0);

        static Load of(Matrix matrix) {
            return new Load(
                    matrix.entries(),
                    matrix.entries()
                            * (matrix instanceof SparseMatrix
                                    ? 2 * (Double.BYTES + Integer.BYTES)
                                    : matrix instanceof FloatMatrix ? Float.BYTES : Double.BYTES));
        }
    }

    private DeviceChoice() {}

    /** Runs the work, and frees the device whatever happens. Under {@code auto}, work that a GPU fails starts again on the CPU. */
    static <T> T run(Solver solver, Load load, int fits, Consumer<String> warnings, Function<Device, T> work) {
        long entries = load.entries();
        if (solver.device.contains(",")) {
            return onSeveral(solver, load, work);
        }
        if (solver.device.startsWith("cuda")) {
            try (Device device = CudaDevice.open(named(solver.device))) {
                return work.apply(device);
            }
        }
        if (solver.device.equals("auto")
                && entries >= SMALLEST_FOR_GPU
                && (double) entries * (fits + OVERHEAD) >= WORTH_A_GPU
                && Gpu.present()) {
            try {
                Gpu gpu = Gpu.all().get(0);
                SelfTest.onFirstMeeting(gpu);
                try (Device device = CudaDevice.open(gpu)) {
                    return work.apply(device);
                }
            } catch (DeviceException unusable) {
                warnings.accept("solved on the CPU, because " + unusable.getMessage());
            }
        }
        try (Device device = new CpuDevice(Kernels.fastest(), solver.threads)) {
            return work.apply(device);
        }
    }

    /** Each GPU gets the whole matrix and a share of the lanes if it has room; otherwise a share of the rows. */
    private static <T> T onSeveral(Solver solver, Load load, Function<Device, T> work) {
        List<Gpu> gpus = Arrays.stream(solver.device.substring("cuda:".length()).split(","))
                .map(ordinal -> named("cuda:" + ordinal))
                .distinct()
                .toList();
        try (GpuGroup group = GpuGroup.open(gpus);
                Device host = new CpuDevice(Kernels.fastest(), solver.threads)) {
            return work.apply(load.bytes() <= 1.5 * group.bytesForLanes() ? group : new RowSplit(group, host));
        }
    }

    static Gpu named(String name) {
        List<Gpu> all = Gpu.all();
        int ordinal = name.equals("cuda") ? 0 : Integer.parseInt(name.substring("cuda:".length()));
        if (ordinal >= all.size()) {
            throw new DeviceException("there is no device " + name + "; choose from "
                    + all.stream().map(Gpu::name).collect(Collectors.joining(", ")));
        }
        return all.get(ordinal);
    }
}
