package dev.reprise.fit;

import dev.reprise.device.DeviceException;
import dev.reprise.device.check.Check;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/** The devices of this machine. */
public final class Devices {
    private Devices() {}

    /**
     * One device.
     *
     * @param name what {@link Solver#device} takes
     * @param description its model, memory and libraries; or why it cannot be used, and the remedy
     */
    public record Entry(String name, boolean usable, String description) {}

    /** The CPU, then each GPU; or one unusable entry named {@code cuda} if no GPU can be reached. */
    public static List<Entry> list() {
        int length = Kernels.fastest().vectorLength();
        List<Entry> entries = new ArrayList<>();
        entries.add(new Entry(
                "cpu",
                true,
                String.format(
                        Locale.ROOT,
                        "%d threads, %s, %.1f GB for Java %s",
                        Runtime.getRuntime().availableProcessors(),
                        length == 1 ? "no vector instructions" : Double.SIZE * length + "-bit vectors",
                        Runtime.getRuntime().maxMemory() / 1e9,
                        Runtime.version().feature())));
        try {
            Gpu.all().forEach(gpu -> entries.add(describe(gpu)));
        } catch (DeviceException none) {
            entries.add(new Entry("cuda", false, String.valueOf(none.getMessage())));
        }
        return List.copyOf(entries);
    }

    private static Entry describe(Gpu gpu) {
        String model = String.format(
                Locale.ROOT,
                "%s, compute capability %.1f, %.1f GB",
                gpu.model(),
                gpu.architecture() / 10.0,
                gpu.bytes() / 1e9);
        try {
            CudaDevice.open(gpu).close();
            return new Entry(gpu.name(), true, model + "; " + Gpu.libraries());
        } catch (DeviceException unusable) {
            return new Entry(gpu.name(), false, model + "; " + unusable.getMessage());
        }
    }

    /**
     * Runs the conformance checks on a device and, on a GPU, small solves against the CPU.
     *
     * @return what passed, and the bandwidth and arithmetic rate that were reached
     * @throws DeviceException with the first wrong value, if it fails
     */
    public static String selfTest(String name) {
        List<Check> checks = Check.all();
        Solver solver = Solver.defaults().device(name);
        boolean gpu = name.startsWith("cuda");
        if (gpu) {
            SelfTest.conform(DeviceChoice.named(name), checks);
            SelfTest.solve(DeviceChoice.named(name));
        }
        return DeviceChoice.run(solver, DeviceChoice.Load.NONE, 0, warning -> {}, device -> {
            if (!gpu) {
                checks.forEach(check -> check.body().accept(device));
            }
            return "passed " + checks.size() + " checks" + (gpu ? " and two solves" : "") + "; "
                    + SelfTest.speed(device);
        });
    }
}
