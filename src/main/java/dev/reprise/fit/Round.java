package dev.reprise.fit;

import java.util.List;

/**
 * One round of one fit. The counts are the fit's totals so far.
 *
 * @param fit its place in {@link Result#fits()}; the fits of folds come after those
 * @param products the matrix products of all its lanes
 * @param seconds since the solve began
 * @param objective the lowest so far
 * @param restarted the copies that restart after this round, counted from the finest target
 */
public record Round(
        Algorithm method,
        int fit,
        long round,
        long iterations,
        long products,
        double seconds,
        double objective,
        List<Integer> restarted) {}
