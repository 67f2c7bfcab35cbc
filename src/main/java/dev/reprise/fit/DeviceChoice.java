package dev.reprise.fit;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.Speeds;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.device.cuda.GpuGroup;
import dev.reprise.device.cuda.RowSplit;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Settings;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Chooses where a solve runs. */
final class DeviceChoice {

    private DeviceChoice() {}

    /** The first GPU's speeds. One that is there but cannot be used counts too, so that the user hears why. */
    private static @Nullable Speeds speeds() {
        try {
            return Gpu.present() ? Gpu.all().get(0).speeds() : null;
        } catch (DeviceException unusable) {
            return Speeds.GPU;
        }
    }

    /** Runs the work, and frees the device whatever happens. Under {@code auto}, work that a GPU fails starts again on the CPU. */
    static <T> T run(
            Settings settings, Routes routes, Routes.Load load, Consumer<String> warnings, Function<Device, T> work) {
        if (settings.device().contains(",")) {
            return onSeveral(settings, load, work);
        }
        if (settings.device().startsWith("cuda")) {
            try (Device device = CudaDevice.open(named(settings.device()))) {
                return work.apply(device);
            }
        }
        if (settings.device().equals("auto")
                && routes.gpu(load, Gpu.started(), SelfTest::hasMetAny, DeviceChoice::speeds)) {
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
        try (Device device = new CpuDevice(Kernels.fastest(), settings.threads())) {
            return work.apply(device);
        }
    }

    /** Each GPU gets the whole matrix and a share of the lanes if it has room; otherwise a share of the rows. */
    private static <T> T onSeveral(Settings settings, Routes.Load load, Function<Device, T> work) {
        List<Gpu> gpus = Arrays.stream(
                        settings.device().substring("cuda:".length()).split(","))
                .map(ordinal -> named("cuda:" + ordinal))
                .distinct()
                .toList();
        try (GpuGroup group = GpuGroup.open(gpus);
                Device host = new CpuDevice(Kernels.fastest(), settings.threads())) {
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
