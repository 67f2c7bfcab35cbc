package dev.reprise.engine;

import dev.reprise.restart.Scheme;
import org.jspecify.annotations.Nullable;

/**
 * One problem's place in the queue.
 *
 * @param problem its number, as the method knows it
 * @param start its first point, or null for zero
 * @param tolerance the certificate at which it has converged; at 0 it runs to a limit
 */
public record Task(int problem, double @Nullable [] start, Scheme scheme, double tolerance, long maxRounds) {}
