package dev.reprise.device;

/** diag(roots)·A. */
public record WeightedOperator(Operator matrix, double[] roots) implements Operator {
    @Override
    public int rows() {
        return matrix.rows();
    }

    @Override
    public int columns() {
        return matrix.columns();
    }

    @Override
    public Expr times(Steps steps, Expr x) {
        return matrix.times(steps, x).times(steps.column(roots));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return matrix.transposedTimes(steps, r.times(steps.column(roots)));
    }
}
