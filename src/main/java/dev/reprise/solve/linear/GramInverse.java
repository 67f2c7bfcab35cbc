package dev.reprise.solve.linear;

import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The inverse of G + ridge·I on its range, as Σ Pᵢ·Pᵢᵀ. If the one piece holds eigenvectors, it serves any ridge, and
 * each vector is divided by its eigenvalue and that ridge.
 */
record GramInverse(List<Operator> pieces, double @Nullable [] eigenvalues) {
    /** The inverse times g, and the product of that with g. */
    record Solved(Expr step, Expr squares) {}

    Solved apply(Steps steps, Expr g, Expr ridge) {
        Expr held = steps.hold(g);
        Expr step = held.times(0);
        Expr squares = Expr.of(0);
        for (Operator piece : pieces) {
            Expr z = steps.hold(piece.transposedTimes(steps, held));
            Expr weighted = z.times(weights(steps, ridge));
            squares = squares.plus(steps.sum(weighted.times(z)));
            step = step.plus(piece.times(steps, weighted));
        }
        return new Solved(step, squares);
    }

    Expr weights(Steps steps, Expr ridge) {
        return eigenvalues == null
                ? Expr.of(1)
                : Expr.of(1).over(steps.column(eigenvalues).plus(ridge));
    }
}
