package dev.reprise.device;

import org.jspecify.annotations.Nullable;

/** (A − 1·centresᵀ)·diag(scales), without touching A: sparse data stays sparse. */
public record ScaledOperator(Operator matrix, double @Nullable [] centres, double[] scales) implements Operator {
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
        Expr scaled = steps.hold(x.times(steps.column(scales)));
        if (centres == null) {
            return matrix.times(steps, scaled);
        }
        Field shift = steps.sum(scaled.times(steps.column(centres)));
        return matrix.times(steps, scaled).minus(shift);
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        Expr held = steps.hold(r);
        Expr product = matrix.transposedTimes(steps, held);
        if (centres != null) {
            product = product.minus(steps.column(centres).times(steps.sum(held)));
        }
        return product.times(steps.column(scales));
    }
}
