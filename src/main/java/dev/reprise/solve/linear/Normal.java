package dev.reprise.solve.linear;

import dev.reprise.device.Expr;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import java.util.function.BiFunction;

/** Products with H = BᵀB, taken by way of the data, so that they keep the digits that H's own entries have lost. */
@FunctionalInterface
public interface Normal {
    /** H·v, and v·H·v. */
    record Image(Expr product, Expr squares) {}

    Image times(Steps steps, Expr v);

    /** A ridge stands for rows of √ridge·I below the matrix. */
    static Normal of(Operator matrix, double ridge) {
        return (steps, v) -> {
            Expr image = steps.hold(matrix.times(steps, v));
            Expr shift = v.times(ridge);
            return new Image(
                    matrix.transposedTimes(steps, image).plus(shift),
                    steps.sum(image.squared()).plus(steps.sum(shift.times(v))));
        };
    }

    /** Where B itself is out of reach. */
    static Normal ofProducts(BiFunction<Steps, Expr, Expr> product) {
        return (steps, v) -> {
            Expr image = steps.hold(product.apply(steps, v));
            return new Image(image, steps.sum(image.times(v)));
        };
    }
}
