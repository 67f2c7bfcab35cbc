package dev.reprise.fit;

import dev.reprise.device.DeviceException;
import dev.reprise.device.Jobs;
import dev.reprise.device.check.Check;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.matrix.Libraries;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Route;
import dev.reprise.solve.Routes;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;

/** The devices of this machine. */
public final class Devices {
    static {
        Libraries.link();
    }

    private static final int TEST_ROWS = 120;
    private static final int TEST_COLUMNS = 50;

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
        return Jobs.onPlatformThread(() -> test(name));
    }

    private static String test(String name) {
        List<Check> checks = Check.all();
        Solver solver = Solver.defaults().device(name);
        boolean gpu = name.startsWith("cuda");
        if (gpu) {
            SelfTest.conform(DeviceChoice.named(name), checks);
            compareSolves(DeviceChoice.named(name));
        }
        return DeviceChoice.run(
                Dispatcher.settings(solver),
                new Routes(Set.of(), reason -> {}, false, solver.memory),
                Routes.Load.NONE,
                warning -> {},
                device -> {
                    if (!gpu) {
                        checks.forEach(check -> check.body().accept(device));
                    }
                    return "passed " + checks.size() + " checks" + (gpu ? " and two solves" : "") + "; "
                            + SelfTest.speed(device);
                });
    }

    /** A path and a least-squares problem, on the GPU and on the CPU. */
    private static void compareSolves(Gpu gpu) {
        SplittableRandom random = new SplittableRandom(5);
        double[][] rows = new double[TEST_ROWS][];
        for (int k = 0; k < rows.length; k++) {
            rows[k] = random.doubles(TEST_COLUMNS).toArray();
        }
        Dataset data = Dataset.of(rows, Vectors.of(TEST_ROWS, i -> rows[i][0] - rows[i][1] + random.nextDouble()));
        Function<String, List<Fit>> fits = name -> {
            Solver solver = Solver.defaults().device(name).tolerance(1e-10);
            return Stream.of(
                            Lasso.defaults()
                                    .lambdaCount(10)
                                    .solver(name.equals("cpu") ? solver : solver.force(Route.RESIDENT_PATH))
                                    .fit(data),
                            LeastSquares.defaults().solver(solver).fit(data))
                    .flatMap(result -> result.fits().stream())
                    .toList();
        };
        List<Fit> expected = fits.apply("cpu");
        List<Fit> found = fits.apply(gpu.name());
        for (int k = 0; k < found.size(); k++) {
            if (found.get(k).status() != Status.CONVERGED
                    || !(Math.abs(found.get(k).objective() / expected.get(k).objective() - 1) < 1e-8)) {
                throw new DeviceException(gpu.name() + " failed its self-test: a solve ended at "
                        + found.get(k).objective() + ", and on the CPU at "
                        + expected.get(k).objective());
            }
        }
    }
}
