package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Point;
import dev.reprise.problem.Splittable;
import java.util.List;

/**
 * The same step in the metric of AᵀA, which is Douglas and Rachford's. Its whole state is then one vector, z = A·x + γ·y, where γ is one over the dual step.
 * That is reflected through the prox map of γ·h, and then through the images of the feasible points.
 */
public final class HalpernSplitting extends Halpern<Splittable.Projecting> {
    private final Block dual = steps.state(oracle.imageRows());
    private final Reports reports;

    public HalpernSplitting(Steps steps, Splittable problems, double squaredNorm) {
        super(steps, problems, problems.bind(steps), squaredNorm);
        Field width = steps.scalar(Expr.of(1).over(dualStep));
        Block z = steps.state(dual.rows());
        Block anchor = steps.state(dual.rows());
        Block firstDual = steps.state(dual.rows());
        steps.set(z, count.choose(z, current.image().plus(width.times(dual))));
        steps.set(anchor, count.choose(anchor, z));
        steps.set(firstDual, count.choose(firstDual, dual));
        steps.repeat(stepsPerRound() - 1, () -> {
            Field weight = nextWeight();
            Block reflected = steps.hold(z.minus(oracle.slope(z, width).times(width.times(2))));
            steps.set(
                    z,
                    oracle.image(oracle.nearest(reflected))
                            .extrapolate(reflected, Expr.of(1))
                            .extrapolate(anchor, weight.negated()));
        });
        // Only the last step's points are kept. Before the first restart there is no step, and the given point stays.
        Field weight = nextWeight();
        steps.set(dual, oracle.slope(z, width));
        Block reflected = steps.hold(z.minus(dual.times(width.times(2))));
        steps.set(
                current.x(), oracle.prox(steps.hold(width.choose(oracle.nearest(reflected), current.x())), primalStep));
        steps.set(current.image(), oracle.image(current.x()));
        Expr next = current.image().extrapolate(reflected, Expr.of(1));
        Field residual = steps.report(steps.norm(next.minus(z)));
        Field travel = steps.report(steps.norm(z.minus(anchor).minus(width.times(dual.minus(firstDual))))
                .over(steps.norm(dual.minus(firstDual)).times(norm)));
        steps.set(z, next.extrapolate(anchor, weight.negated()));
        oracle.repair(new Point(oracle.back(dual), dual));
        reports = new Reports(
                residual, travel, Measures.of(steps, oracle, oracle.measure(current.value()), current.value()));
    }

    @Override
    Reports reports() {
        return reports;
    }

    @Override
    public List<Block> memory() {
        return List.of(dual);
    }
}
