package dev.reprise.problem;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Steps;
import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A closed convex set with a cheap projection. */
public sealed interface Region {
    Expr project(Steps steps, Expr v);
    /** The least value of direction·x in the set, if that is bounded. */
    Expr lowest(Steps steps, Expr direction);

    default boolean bounded() {
        return true;
    }

    /** Bounds may be infinite. */
    record Box(double[] lower, double[] upper) implements Region {
        @Override
        public Expr project(Steps steps, Expr v) {
            return v.clamp(vector(steps, lower), vector(steps, upper));
        }

        @Override
        public Expr lowest(Steps steps, Expr direction) {
            return steps.sum(direction.times(direction.choose(vector(steps, lower), vector(steps, upper))));
        }

        @Override
        public boolean bounded() {
            return DoubleStream.concat(Arrays.stream(lower), Arrays.stream(upper))
                    .allMatch(Double::isFinite);
        }

        public boolean contains(double[] x) {
            return IntStream.range(0, x.length).allMatch(j -> x[j] >= lower[j] && x[j] <= upper[j]);
        }

        /** The directions in which the box has no end. */
        Box rays() {
            DoubleUnaryOperator open = end -> Double.isFinite(end) ? 0 : end;
            return new Box(
                    Arrays.stream(lower).map(open).toArray(),
                    Arrays.stream(upper).map(open).toArray());
        }

        boolean everything() {
            return DoubleStream.concat(Arrays.stream(lower), Arrays.stream(upper))
                    .noneMatch(Double::isFinite);
        }

        private static Expr vector(Steps steps, double[] values) {
            return steps.choice(new double[][] {values}, Expr.of(0));
        }
    }

    /** ‖x‖₂ ≤ radius. */
    record Ball(double radius) implements Region {
        @Override
        public Expr project(Steps steps, Expr v) {
            Block held = steps.hold(v);
            return held.times(Expr.of(radius).over(steps.norm(held).max(Expr.of(radius))));
        }

        @Override
        public Expr lowest(Steps steps, Expr direction) {
            return steps.norm(direction).times(-radius);
        }
    }

    /** ‖x‖₁ ≤ radius. */
    record L1Ball(double radius) implements Region {
        @Override
        public Expr project(Steps steps, Expr v) {
            Block held = steps.hold(v);
            return held.shrink(steps.threshold(held.abs(), radius).max(Expr.of(0)));
        }

        @Override
        public Expr lowest(Steps steps, Expr direction) {
            return steps.largest(direction.abs()).times(-radius);
        }
    }

    /** x ≥ 0 and Σx = total. */
    record Simplex(double total) implements Region {
        @Override
        public Expr project(Steps steps, Expr v) {
            Block held = steps.hold(v);
            return held.minus(steps.threshold(held, total)).max(Expr.of(0));
        }

        @Override
        public Expr lowest(Steps steps, Expr direction) {
            return steps.largest(direction.negated()).times(-total);
        }
    }
}
