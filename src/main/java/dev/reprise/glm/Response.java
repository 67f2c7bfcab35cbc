package dev.reprise.glm;

/**
 * One target on one fold's training rows, at one l1 ratio. The solvers see its objective divided by {@code unit}.
 *
 * @param mix which of the l1 ratios it has
 * @param weight the total of those rows, times the unit
 * @param intercepts the null model's, for each output
 * @param nullGradient the loss's gradient where every row has the same prediction
 * @param constant what the stated objective has beyond the loss and the penalty
 */
public record Response(
        int target,
        int fold,
        int mix,
        double weight,
        double[] intercepts,
        double nullObjective,
        double[] nullGradient,
        double unit,
        double constant) {
    /** For a model that has no rows. */
    public static Response ofScale(double nullObjective) {
        return new Response(0, 0, 0, 1, new double[1], nullObjective, new double[0], 1, 0);
    }

    public Response with(double objective, double[] gradient) {
        return new Response(target, fold, mix, weight, intercepts, objective, gradient, unit, constant);
    }

    public Response inMix(int other) {
        return new Response(target, fold, other, weight, intercepts, nullObjective, nullGradient, unit, constant);
    }

    /** An objective as the user states it. */
    public double stated(double objective) {
        return objective * unit + constant;
    }
}
