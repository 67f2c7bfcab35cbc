package dev.reprise.glm;

import dev.reprise.device.Expr;

/** The Hessian of a loss that is no sum over the rows. Its products are any loss's, and its Gram matrices its own. */
record CoupledCurvature(Coupling coupling, RowCurvature products, int fold, boolean rough) implements Curvature {
    @Override
    public double[][] gram(Rows.GramRequest request, double[] units, double weight) {
        return coupling.gram(products.rows().resident(), fold, request, rough);
    }

    @Override
    public Expr times(SmoothPart.Lanes lanes, Expr v) {
        return products.times(lanes, v);
    }

    @Override
    public double mass() {
        return 0;
    }

    @Override
    public boolean holdsAnywhere() {
        return false;
    }
}
