package dev.reprise.fit;

import java.util.Arrays;

/**
 * One stratum's baseline hazard in a {@link Cox} model.
 *
 * @param stratum its label; empty if there are no strata
 * @param time each time at which it had an event, from the earliest on
 * @param hazard the cumulative hazard just after each, for a row whose predictor is {@code centre}
 * @param centre the training rows' mean predictor
 */
public record Baseline(String stratum, double[] time, double[] hazard, double centre) {
    /** The chance of no event up to a time, for a row with this predictor, which is the logarithm of its relative risk. */
    public double survival(double predictor, double at) {
        int found = Arrays.binarySearch(time, at);
        int last = found < 0 ? -found - 2 : found;
        return last < 0 ? 1 : Math.exp(-hazard[last] * Math.exp(predictor - centre));
    }
}
