package dev.reprise.solve;

import dev.reprise.problem.Problems;
import java.util.function.IntToDoubleFunction;

/**
 * Problems, with what methods and schemes need to know of them.
 *
 * @param lipschitz the gradient's constant for a smooth loss, and otherwise ‖A‖²
 * @param slope a bound on a subgradient's norm, or 0 for a smooth loss
 * @param distance a rough distance from each problem's first point to its optimum
 * @param values how many a step reads
 * @param sharpness where the published search for α starts
 */
public record ProblemSet(
        Problems problems,
        double lipschitz,
        double slope,
        IntToDoubleFunction distance,
        long values,
        double sharpness) {
    public ProblemSet(Problems problems, double lipschitz, double slope, IntToDoubleFunction distance, long values) {
        this(problems, lipschitz, slope, distance, values, 1);
    }

    /** A smooth loss whose values start near {@code span}. */
    public static ProblemSet smooth(Problems problems, double lipschitz, IntToDoubleFunction span, long values) {
        return new ProblemSet(problems, lipschitz, 0, k -> Math.sqrt(2 * span.applyAsDouble(k)), values);
    }

    double slope(double span) {
        return slope > 0 ? slope : Math.sqrt(2 * lipschitz * span);
    }
}
