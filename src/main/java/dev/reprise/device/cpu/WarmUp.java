package dev.reprise.device.cpu;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import dev.reprise.matrix.DenseMatrix;
import java.util.stream.IntStream;

/** Gets the vector kernels compiled, which otherwise takes the first few hundred milliseconds of a solve. */
public final class WarmUp {
    private static final int SIZE = 32;
    private static final int ROUNDS = 300;

    private WarmUp() {}

    /** Meant for a spare thread, while the data is read. */
    public static void run() {
        try (Device device = new CpuDevice(Kernels.fastest(), 1)) {
            DeviceMatrix matrix = device.load(new DenseMatrix(new double[SIZE][SIZE], SIZE));
            Steps steps = new Steps();
            Block x = steps.state(SIZE);
            Expr gradient = matrix.transposedTimes(steps, matrix.times(steps, x));
            steps.set(x, x.extrapolate(gradient, x).minus(gradient).shrink(steps.column(new double[SIZE])));
            steps.sum(x.plus(x.abs().times(gradient)).squared());
            steps.largest(x);
            try (Batch batch = steps.open(device, 9)) {
                for (int round = 0; round < ROUNDS; round++) {
                    batch.run(9);
                    matrix.gram(IntStream.range(0, 12).toArray(), new double[12], 0, null);
                }
            }
        }
    }
}
