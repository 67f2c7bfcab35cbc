package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;
import java.util.List;

/** What every method that works through an oracle has: the oracle, and a current point with its image. */
abstract class OracleMethod<O extends Oracle> implements Method {
    /** A step shorter than this, relative to the point and squared, measures rounding and not curvature. */
    private static final double MEASURABLE = 1e-20;

    final Steps steps;
    final O oracle;
    final StoredPoint current;
    private final Field problem;
    private final int dimension;

    OracleMethod(Steps steps, Problems problems, O oracle) {
        this.steps = steps;
        this.oracle = oracle;
        dimension = problems.dimension();
        current = newPoint();
        problem = steps.host();
    }

    final StoredPoint newPoint() {
        return new StoredPoint(steps.state(dimension), steps.state(oracle.imageRows()));
    }

    final int problem(int lane) {
        return (int) problem.get(lane);
    }
    /** The loss's mean curvature over a step, or 0 if the step is too short to tell. */
    final Expr curvature(Point to, Point from) {
        Field moved = steps.sum(to.x().minus(from.x()).squared());
        Field size = steps.sum(to.x().squared());
        return moved.minus(size.times(MEASURABLE))
                .choose(oracle.divergence(to, from).times(2).over(moved), Expr.of(0));
    }
    /** Above 0 if the step from {@code probe} to {@code next} points back toward the current point. */
    final Field uphill(Expr probe, Expr next) {
        return steps.sum(probe.minus(next).times(next.minus(current.x())));
    }

    @Override
    public final Block point() {
        return current.x();
    }

    @Override
    public final List<Block> position() {
        return List.of(current.x(), current.image());
    }

    @Override
    public void begin(int lane, int number) {
        problem.set(lane, number);
        oracle.assign(lane, number);
    }
}
