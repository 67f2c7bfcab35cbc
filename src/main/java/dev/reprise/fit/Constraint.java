package dev.reprise.fit;

import dev.reprise.problem.Region;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Labels;
import java.util.function.BiFunction;
import java.util.function.DoubleFunction;

/** A convex set that the unknowns must stay in. */
public final class Constraint {
    private final BiFunction<Integer, Labels, Region> region;

    private Constraint(BiFunction<Integer, Labels, Region> region) {
        this.region = region;
    }

    /** Every point is allowed. */
    public static Constraint none() {
        return new Constraint(Bounds.NONE::box);
    }

    /** Each array has one bound for all the unknowns, or one for each. Bounds may be infinite. */
    public static Constraint box(double[] lower, double[] upper) {
        return new Constraint(Dispatcher.checked(() -> new Bounds(lower, upper))::box);
    }

    /** ‖x‖₂ ≤ radius. */
    public static Constraint ball(double radius) {
        return sized(radius, Region.Ball::new);
    }

    /** ‖x‖₁ ≤ radius. */
    public static Constraint l1Ball(double radius) {
        return sized(radius, Region.L1Ball::new);
    }

    /** x ≥ 0 and Σx = total. */
    public static Constraint simplex(double total) {
        return sized(total, Region.Simplex::new);
    }

    private static Constraint sized(double size, DoubleFunction<Region> make) {
        BadInputException.require(
                size > 0 && Double.isFinite(size), "the size of a ball or a simplex must be above 0, not " + size);
        return new Constraint((columns, labels) -> make.apply(size));
    }

    Region region(int columns, Labels labels) {
        return region.apply(columns, labels);
    }
}
