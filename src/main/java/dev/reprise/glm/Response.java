package dev.reprise.glm;

/**
 * One target on one fold's training rows.
 *
 * @param weight the total of those rows
 * @param mean what the null model predicts
 * @param nullGradient the loss's gradient at the null model
 */
public record Response(int target, int fold, double weight, double mean, double nullObjective, double[] nullGradient) {}
