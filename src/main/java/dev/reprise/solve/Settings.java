package dev.reprise.solve;

import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How one request is to be solved. What the user left open is null.
 *
 * @param single whether the first digits are found in single precision
 * @param memory the bytes that the data, and what is made of it, may take
 * @param forced routes that are taken wherever they can be, whatever they cost
 */
public record Settings(
        @Nullable Double tolerance,
        @Nullable Long maxRounds,
        @Nullable MethodName method,
        @Nullable SchemeName restart,
        boolean plain,
        boolean single,
        double @Nullable [] start,
        String device,
        int threads,
        long memory,
        Tuning tuning,
        Set<Route> forced) {
    /** The user's own constants hold only in the user's own unknowns. */
    public boolean keepsUnknowns() {
        return plain || tuning.alpha() != null || tuning.alpha0() != null;
    }

    /** Whether the user asked to see a method or a scheme at work. */
    public boolean namesMethod() {
        return method != null || restart != null;
    }

    Settings with(@Nullable Long rounds, Tuning constants) {
        return new Settings(
                tolerance, rounds, method, restart, plain, single, start, device, threads, memory, constants, forced);
    }

    /** For a part of the columns, to which the first point does not apply. */
    Settings forPart(double aim) {
        return new Settings(
                aim, maxRounds, method, restart, plain, single, null, device, threads, memory, tuning, forced);
    }
}
