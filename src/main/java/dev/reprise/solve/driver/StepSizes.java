package dev.reprise.solve.driver;

import dev.reprise.engine.Spectrum;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.RowLoss;
import dev.reprise.glm.family.Gaussian;
import dev.reprise.solve.Context;
import dev.reprise.solve.ProblemSet;

/** Finds how long a first-order method's steps on a regression may be. */
public final class StepSizes {
    /** How closely the power method settles where the method corrects a step that is too long. */
    public static final double ROUGH = 0.02;

    private StepSizes() {}

    /** The largest eigenvalue of one problem's Hessian at a point. */
    public static double steepest(
            Context context, RegressionProblems problems, RowLoss loss, int problem, double[] point, double settled) {
        return Spectrum.largestEigenvalue(
                context.device(),
                point.length,
                (steps, v) -> loss.hessian(problems.lanesOf(steps, problem), steps.column(point))
                        .apply(v),
                settled);
    }

    /** ‖X‖² over the rows' weight, in the unknowns. It is found on all the rows, and a fold's may be a little larger. */
    public static double squaredNorm(Context context, RegressionProblems problems, RowLoss loss, double settled) {
        return steepest(context, problems, loss.with(new Gaussian()), 0, new double[problems.dimension()], settled)
                * problems.response(0).unit();
    }

    /** With a constant that holds at any point. A method that aims at an accuracy cannot find a fold's for itself. */
    public static ProblemSet problemSet(
            Context context, RegressionProblems problems, RowLoss loss, long entries, double settled) {
        double lipschitz = squaredNorm(context, problems, loss, settled)
                * loss.family().largestCurvature()
                * (problems.coordinates().units().length > 1
                                && context.pairing().aims()
                        ? 2
                        : 1);
        return ProblemSet.smooth(problems, lipschitz, k -> problems.response(k).nullObjective(), 2 * entries);
    }
}
