package dev.reprise.engine;

import dev.reprise.restart.Scheme;
import org.jspecify.annotations.Nullable;

/**
 * One problem's place in the queue.
 *
 * @param problem its number, as the method knows it
 * @param start its first point, or null for zero
 * @param link what ties it to the problem's other groups of copies, if it has any
 */
public record Task(
        int problem,
        double @Nullable [] start,
        Scheme scheme,
        Goal goal,
        @Nullable Observer observer,
        @Nullable Link link) {
    public Task(int problem, double @Nullable [] start, Scheme scheme, Goal goal) {
        this(problem, start, scheme, goal, null, null);
    }
}
