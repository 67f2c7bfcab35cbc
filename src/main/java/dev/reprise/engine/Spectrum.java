package dev.reprise.engine;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import java.util.SplittableRandom;
import java.util.function.BiFunction;

/** Finds step sizes, by the power method. */
public final class Spectrum {
    private static final int MAX_ROUNDS = 100;
    private static final double MARGIN = 1.01;

    private Spectrum() {}

    /** An estimate of ‖A‖², taken once a round raises it by less than the given fraction. */
    public static double squaredNorm(Device device, Operator a, double settled) {
        return largestEigenvalue(
                device, a.columns(), (steps, x) -> a.transposedTimes(steps, a.times(steps, x)), settled);
    }

    /** As {@link #squaredNorm}, for a positive semidefinite map. It gives 1 for the zero map, where any step will do. */
    public static double largestEigenvalue(
            Device device, int dimension, BiFunction<Steps, Expr, Expr> map, double settled) {

        Steps steps = new Steps();
        Block x = steps.state(dimension);
        Block image = steps.hold(map.apply(steps, x));
        // Dividing by the largest entry first keeps the squares in range.
        Field peak = steps.largest(image.abs());
        Field norm = steps.report(steps.norm(image.over(peak)).times(peak));
        steps.set(x, image.over(norm));
        try (Batch batch = steps.open(device, 1)) {

            batch.write(x, 0, new SplittableRandom(1).doubles(dimension, -1, 1).toArray());
            batch.run(1);
            double estimate = 0;
            for (int round = 0; round < MAX_ROUNDS; round++) {
                batch.run(1);
                double previous = estimate;
                estimate = norm.get(0);
                if (estimate <= previous * (1 + settled)) {
                    break;
                }
            }
            return estimate > 0 ? estimate * MARGIN : 1;
        }
    }
}
