package dev.reprise.fit;

/**
 * What resamples of the rows make of a fit's coefficients, with a value for each column.
 *
 * @param resamples how many could be fitted
 * @param selected the share of those in which it is not 0
 * @param lower its 2.5% point
 * @param upper its 97.5% point
 */
public record Bootstrap(int resamples, double[] selected, double[] lower, double[] upper) {}
