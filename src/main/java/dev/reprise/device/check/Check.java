package dev.reprise.device.check;

import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** One named check. It throws a {@link DeviceException} that names the first wrong value. */
public record Check(String name, Consumer<Device> body) {
    /** Odd on purpose: below, at and past the sizes of vectors, warps, tiles and blocks. */
    private static final int[][] SHAPES = {
        {1, 1, 1},
        {31, 33, 2},
        {33, 1, 31},
        {1, 257, 3},
        {257, 31, 33},
        {130, 67, 16},
        {5, 7, 257},
        {2100, 9, 5},
        {2100, 3, 2},
        {9, 2100, 17}
    };

    /** The whole suite. */
    public static List<Check> all() {
        return Stream.concat(at(SHAPES).stream(), atLength().stream()).toList();
    }

    /** What a GPU does otherwise on long vectors, which many blocks share. */
    public static List<Check> atLength() {
        return Stream.of(
                        new LaneChecks(17_000, 2).checks(),
                        new SetChecks(3, 7000, 2).checks(),
                        new RunChecks(5000, 9).checks(),
                        new MatrixChecks(3, 5000, 35, MatrixChecks.Storage.DENSE)
                                .checks()
                                .subList(0, 1))
                .flatMap(List::stream)
                .toList();
    }

    /** Every kind of check at one size. */
    public static List<Check> quick() {
        return at(new int[] {33, 31, 3});
    }

    private static List<Check> at(int[]... shapes) {
        List<Check> checks = new ArrayList<>();
        for (int[] shape : shapes) {
            checks.addAll(new LaneChecks(shape[0], shape[2]).checks());
            for (MatrixChecks.Storage storage : MatrixChecks.Storage.values()) {
                checks.addAll(new MatrixChecks(shape[0], shape[1], shape[2], storage).checks());
            }
            checks.addAll(new AlgebraChecks(shape[0], shape[1], shape[2]).checks());
            checks.addAll(new SetChecks(shape[0], shape[1], shape[2]).checks());
            checks.addAll(new RunChecks(shape[0], shape[2]).checks());
            checks.add(new SmallChecks(Math.min(shape[0], 130), Math.min(shape[1], 12), shape[2]).check());
            checks.add(new FactorCheck(shape[0], shape[2]).check());
            checks.add(new FourierCheck(Math.min(shape[0], 33), Math.min(shape[1], 64), Math.min(shape[2], 5)).check());
            checks.add(new FourierCheck(
                            Integer.highestOneBit(Math.min(shape[0], 32)),
                            Integer.highestOneBit(Math.min(shape[1], 16)),
                            Math.min(shape[2], 3))
                    .check());
        }
        return checks;
    }

    static double[][] random(long seed, int count, int length) {
        SplittableRandom random = new SplittableRandom(seed);
        double[][] vectors = new double[count][];
        for (int k = 0; k < count; k++) {
            vectors[k] = random.doubles(length, -1, 1).toArray();
        }
        return vectors;
    }

    /** {@code terms} is how many values of size 1 went into the result. */
    static void expect(String what, double actual, double expected, double terms) {
        if (Double.isNaN(expected)
                ? !Double.isNaN(actual)
                : !(Math.abs(actual - expected) <= 1e-14 * (terms + Math.abs(expected)))) {
            throw new DeviceException(what + " gave " + actual + " in place of " + expected);
        }
    }

    @Override
    public String toString() {
        return name;
    }
}
