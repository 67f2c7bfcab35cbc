package dev.reprise.fit;

import dev.reprise.problem.Problems;
import java.util.function.IntToDoubleFunction;

/**
 * Problems, with what methods and schemes need to know of them.
 *
 * @param lipschitz the gradient's constant for a smooth loss, and otherwise ‖A‖²
 * @param slope a bound on a subgradient's norm, or 0 for a smooth loss
 * @param distance a rough distance from each problem's first point to its optimum
 * @param values how many a step reads
 */
record Subject(Problems problems, double lipschitz, double slope, IntToDoubleFunction distance, long values) {
    /** A smooth loss whose values start near {@code span}. */
    static Subject smooth(Problems problems, double lipschitz, IntToDoubleFunction span, long values) {
        return new Subject(problems, lipschitz, 0, k -> Math.sqrt(2 * span.applyAsDouble(k)), values);
    }

    double slope(double span) {
        return slope > 0 ? slope : Math.sqrt(2 * lipschitz * span);
    }
}
