package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The L1 norm and its relatives, for real vectors or for complex ones with each real part followed by its imaginary one. */
public final class Moduli {
    private final double @Nullable [] partners;
    private final double[][] weights;

    Moduli(int length, boolean complex) {
        this(DoubleStream.generate(() -> 1).limit(length).toArray(), complex);
    }

    /** The norm Σ weightsⱼ·|xⱼ|. Both parts of a complex entry have the same weight. */
    public Moduli(double[] weights, boolean complex) {
        int length = weights.length;
        this.weights = new double[][] {weights};
        partners = complex ? IntStream.range(0, length).mapToDouble(k -> k ^ 1).toArray() : null;
    }
    /** Each entry's modulus, at both its parts. */
    Expr of(Steps steps, Expr v) {
        if (partners == null) {
            return v.abs();
        }
        Block held = v instanceof Block block ? block : steps.hold(v);
        return held.squared()
                .plus(held.gather(steps.column(partners)).squared())
                .sqrt();
    }

    private Expr weight(Steps steps) {
        return steps.choice(weights, Expr.of(0));
    }

    Expr sum(Steps steps, Expr v) {
        return steps.sum(of(steps, v).times(weight(steps))).times(partners == null ? 1 : 0.5);
    }

    Expr largest(Steps steps, Expr v) {
        return steps.largest(of(steps, v).over(weight(steps)));
    }
    /** v/max(|v|, width): the gradient of Huber's function. */
    Expr direction(Steps steps, Expr v, Expr width) {
        Expr held = partners == null || v instanceof Block ? v : steps.hold(v);
        return held.over(of(steps, held).max(width));
    }

    Expr shrink(Steps steps, Expr v, Expr step) {
        Expr threshold = step.times(weight(steps));
        if (partners == null) {
            return v.shrink(threshold);
        }
        Block held = steps.hold(v);
        return held.times(threshold.over(of(steps, held)).complement().max(Expr.of(0)));
    }
}
