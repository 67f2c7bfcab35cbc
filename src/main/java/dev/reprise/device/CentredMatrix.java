package dev.reprise.device;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** diag(roots)·(A − 1·centresᵀ)·diag(scales), without touching A. A null stands for no centres, or for roots of 1. */
public record CentredMatrix(
        DeviceMatrix matrix, double @Nullable [] centres, double[] scales, double @Nullable [] roots)
        implements Operator {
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
        Expr product = unweighted().times(steps, x);
        return roots == null ? product : product.times(steps.column(roots));
    }

    @Override
    public Expr transposedTimes(Steps steps, Expr r) {
        return unweighted().transposedTimes(steps, roots == null ? r : r.times(steps.column(roots)));
    }

    /** The centres must be the weighted means. */
    @Override
    public Expr normalTimes(Steps steps, Expr x) {
        Expr scaled = steps.hold(x.times(steps.column(scales)));
        double[] weights = weights();
        Expr product = matrix.normalTimes(steps, scaled, weights);
        if (centres != null) {
            Expr means = steps.column(centres);
            double total = weights == null ? rows() : Arrays.stream(weights).sum();
            product = product.minus(means.times(steps.sum(scaled.times(means)).times(total)));
        }
        return product.times(steps.column(scales));
    }

    @Override
    public Residual residual(Steps steps, Expr x, Expr b) {
        if (!matrix.isStreamed()) {
            return Operator.super.residual(steps, x, b);
        }
        Expr scaled = steps.hold(x.times(steps.column(scales)));
        Expr root = roots == null ? Expr.of(1) : steps.column(roots);
        Expr means = centres == null ? Expr.of(0) : steps.column(centres);
        Residual plain = matrix.residual(steps, scaled, b.plus(root.times(steps.sum(scaled.times(means)))), root);
        return new Residual(
                plain.values(),
                plain.descent()
                        .minus(means.times(steps.sum(plain.values().times(root))))
                        .times(steps.column(scales)));
    }

    private Operator unweighted() {
        return centres == null && Arrays.stream(scales).allMatch(scale -> scale == 1)
                ? matrix
                : new ScaledOperator(matrix, centres, scales);
    }

    public double @Nullable [] weights() {
        return roots == null ? null : Vectors.times(roots, roots);
    }

    public double root(int row) {
        return roots == null ? 1 : roots[row];
    }

    public double centre(int column) {
        return centres == null ? 0 : centres[column];
    }

    /** Some of its columns, or some of its rows as the columns of the transpose. */
    public Operator side(boolean ofRows, int[] chosen) {
        return (ofRows ? transposed() : this).after(Selection.of(chosen, ofRows ? rows() : columns()));
    }
}
