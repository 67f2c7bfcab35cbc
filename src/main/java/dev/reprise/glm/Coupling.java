package dev.reprise.glm;

/**
 * What the solvers need of a loss that is no sum over the rows. It needs all its rows at once, and does not change when all their predictors rise alike. So it has no intercept,
 * though its columns count as centred.
 */
public interface Coupling {
    /** The summed loss with no columns, and what the stated objective has beyond a loss. */
    record Empty(double loss, double constant) {}

    Empty withoutColumns(Observations rows, int fold);

    /** A Gram matrix of a fold's Hessian, whose {@link Loss#curvatures} are the rows' weights. A rough one may be somewhat too large. */
    double[][] gram(DeviceRows curved, int fold, Rows.GramRequest request, boolean rough);
}
