package dev.reprise.glm;

import dev.reprise.device.Expr;

/** A loss's Hessian at one point. */
public interface Curvature {
    /** The triangle of a request, whose columns may include the intercept, before the columns' units are applied. */
    double[][] gram(Rows.GramRequest request, double[] units, double weight);

    /** Records its product with the unknowns v. */
    Expr times(SmoothPart.Lanes lanes, Expr v);

    /** Its entry for an intercept. */
    double mass();

    /** Whether it is the same at every point, and for every target. */
    boolean holdsAnywhere();
}
