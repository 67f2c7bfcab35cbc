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
import dev.reprise.device.stream.Streaming;
import dev.reprise.solve.DeviceTimes;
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
            return onSeveral(settings, routes, load, work);
        }
        if (settings.device().startsWith("cuda")) {
            try (Device device = CudaDevice.open(named(settings.device()), settings.threads())) {
                return onCards(device, settings, routes, load, work);
            }
        }
        if (settings.device().equals("auto")
                && new DeviceTimes(
                                Math.min(
                                        settings.threads(), Runtime.getRuntime().availableProcessors()),
                                Kernels.fastest().vectorLength())
                        .gpu(routes, load, Gpu.started(), SelfTest::hasMetAny, DeviceChoice::speeds)) {
            try {
                Gpu gpu = Gpu.all().get(0);
                SelfTest.onFirstMeeting(gpu);
                try (Device device = CudaDevice.open(gpu, settings.threads())) {
                    return onCards(device, settings, routes, load, work);
                }
            } catch (DeviceException unusable) {
                warnings.accept("solved on the CPU, because " + unusable.getMessage());
            }
        }
        try (Device device = host(settings)) {
            return work.apply(
                    routes.streamsOnHost(load)
                            ? new Streaming(device, device, settings.threads(), settings.memory())
                            : device);
        }
    }

    private static Device host(Settings settings) {
        return new CpuDevice(Kernels.fastest(), settings.threads(), settings.memory());
    }

    /** The matrix may take three quarters of what is free. */
    private static double room(Device cards) {
        return 1.5 * cards.bytesForLanes();
    }

    private static <T> T onCards(
            Device cards, Settings settings, Routes routes, Routes.Load load, Function<Device, T> work) {
        if (!routes.streamsToCards(load, room(cards))) {
            return work.apply(cards);
        }
        try (Device host = host(settings)) {
            return work.apply(new Streaming(host, cards, settings.threads(), settings.memory()));
        }
    }

    /** Each GPU gets the whole matrix and a share of the lanes if it has room; otherwise a share of the rows, or of the tiles. */
    private static <T> T onSeveral(Settings settings, Routes routes, Routes.Load load, Function<Device, T> work) {
        List<Gpu> gpus = Arrays.stream(
                        settings.device().substring("cuda:".length()).split(","))
                .map(ordinal -> named("cuda:" + ordinal))
                .distinct()
                .toList();
        try (GpuGroup group = GpuGroup.open(gpus)) {
            boolean splits = load.bytes() > room(group)
                    && (!load.streamable()
                            || load.home() == Routes.Home.HEAP && load.bytes() <= gpus.size() * room(group));
            return splits ? work.apply(new RowSplit(group)) : onCards(group, settings, routes, load, work);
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
