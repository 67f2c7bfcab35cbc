package dev.reprise.fit;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Steps;
import dev.reprise.device.check.Check;
import dev.reprise.device.cuda.CudaDevice;
import dev.reprise.device.cuda.Gpu;
import dev.reprise.device.cuda.UserCache;
import dev.reprise.matrix.Matrix;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;

/** Shows that a GPU computes what the CPU does. */
final class SelfTest {

    private SelfTest() {}

    /** A quick form, once for each GPU, set of libraries and version of Reprise. Only a pass is remembered. */
    static void onFirstMeeting(Gpu gpu) {
        String mark = UserCache.key(
                        gpu + Gpu.libraries() + SelfTest.class.getPackage().getImplementationVersion()) + ".passed";
        if (UserCache.read(mark).isEmpty()) {
            conform(gpu, Check.quick());
            UserCache.write(mark, new byte[0]);
        }
    }

    static boolean hasMetAny() {
        return UserCache.hasAny(".passed");
    }

    static void conform(Gpu gpu, List<Check> checks) {
        try (Device device = CudaDevice.open(gpu)) {
            for (Check check : checks) {
                try {
                    check.body().accept(device);
                } catch (DeviceException failure) {
                    throw new DeviceException(
                            gpu.name() + " failed its self-test (" + check.name() + "): " + failure.getMessage());
                }
            }
        }
    }

    /** Whole rounds of a dense product, launch and wait included. The matrix grows while it fits and a round is short. */
    static String speed(Device device) {
        int size = 1024;
        double seconds = secondsPerRound(device, size, 1);
        while (size < 8192 && seconds < 1e-3 && 32L * size * size < device.bytesForLanes()) {
            size *= 2;
            seconds = secondsPerRound(device, size, 1);
        }
        return String.format(
                Locale.ROOT,
                "%.1f GB/s with 1 lane, %.1f GFLOP/s with 256 lanes (a matrix of %d by %d)",
                8e-9 * size * size / seconds,
                2e-9 * size * size * 256 / secondsPerRound(device, size, 256),
                size,
                size);
    }

    private static double secondsPerRound(Device device, int size, int lanes) {
        double[][] rows = new double[size][];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = new SplittableRandom(i).doubles(size).toArray();
        }
        try (DeviceMatrix matrix = device.load(Matrix.of(rows, size))) {
            Steps steps = new Steps();
            Block x = steps.state(size);
            matrix.times(steps, x);
            try (Batch batch = steps.open(device, lanes)) {
                batch.write(x, 0, Arrays.copyOf(rows, lanes));
                double best = Double.POSITIVE_INFINITY;
                for (double spent = 0; spent < 0.5; ) {
                    long started = System.nanoTime();
                    batch.run(lanes);
                    double seconds = (System.nanoTime() - started) * 1e-9;
                    best = Math.min(best, seconds);
                    spent += seconds;
                }
                return best;
            }
        }
    }
}
