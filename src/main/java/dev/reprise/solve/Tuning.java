package dev.reprise.solve;

import org.jspecify.annotations.Nullable;

/** The constants of methods and schemes that the user gave. */
public record Tuning(
        @Nullable Double epsilon,
        @Nullable Integer copies,
        @Nullable Double optimum,
        @Nullable Double floor,
        @Nullable Double alpha,
        @Nullable Double beta,
        @Nullable Double alpha0,
        @Nullable Double beta0,
        @Nullable Double proximalStep,
        boolean doublyExponential) {

    /** For the objective divided by {@code unit}. An ε that is relative stays as it is. */
    Tuning over(double unit, boolean relativeEpsilon) {
        return new Tuning(
                divided(epsilon, relativeEpsilon ? 1 : unit),
                copies,
                divided(optimum, unit),
                divided(floor, unit),
                alpha,
                beta,
                alpha0,
                beta0,
                proximalStep,
                doublyExponential);
    }

    private static @Nullable Double divided(@Nullable Double value, double unit) {
        return value == null ? null : value / unit;
    }
}
