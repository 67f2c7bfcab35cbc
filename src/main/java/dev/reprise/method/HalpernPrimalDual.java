package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;
import dev.reprise.problem.Point;
import java.util.List;

/** Chambolle and Pock's step under Halpern's anchor. It reports T(z), which has its prox map's zeros. */
public final class HalpernPrimalDual extends Halpern<CompositeOracle> {
    /** A dual point is kept as (Aᵀy, y). */
    private final StoredPoint dual = newPoint();

    private final Reports reports;

    public HalpernPrimalDual(Steps steps, Composite problems, double squaredNorm) {
        super(steps, problems, problems.bind(steps), squaredNorm);
        StoredPoint x = newPoint();
        StoredPoint y = newPoint();
        StoredPoint anchorX = newPoint();
        StoredPoint anchorY = newPoint();
        anchorX.set(steps, anchorX.value().where(count, current.value()));
        anchorY.set(steps, anchorY.value().where(count, dual.value()));
        x.set(steps, x.value().where(count, current.value()));
        y.set(steps, y.value().where(count, dual.value()));
        Field squared = steps.computed();
        steps.repeat(stepsPerRound(), () -> {
            Field weight = nextWeight();
            steps.set(current.x(), oracle.prox(x.x().minus(primalStep.times(y.x())), primalStep));
            steps.set(current.image(), oracle.lift(current.x()).image());
            Point reflected = current.value().extrapolate(x.value(), Expr.of(1));
            steps.set(dual.image(), oracle.dualProx(y.image().plus(dualStep.times(reflected.image())), dualStep));
            Expr moved = dual.image().minus(y.image());
            Field rows = steps.sum(moved.times(
                    moved.over(dualStep).minus(current.image().minus(x.image()).times(2))));
            steps.set(dual.x(), oracle.back(dual.image()));
            steps.set(
                    squared,
                    steps.sum(current.x().minus(x.x()).squared())
                            .over(primalStep)
                            .plus(rows));
            x.set(steps, reflected.toward(anchorX.value(), weight));
            y.set(steps, dual.value().extrapolate(y.value(), Expr.of(1)).toward(anchorY.value(), weight));
        });
        Field residual = steps.report(squared.abs().sqrt());
        Field travel = steps.report(steps.norm(current.x().minus(anchorX.x()))
                .over(steps.norm(dual.image().minus(anchorY.image()))));
        oracle.repair(dual.value());
        reports = new Reports(
                residual, travel, Measures.of(steps, oracle, oracle.measure(current.value()), current.value()));
    }

    @Override
    Reports reports() {
        return reports;
    }

    @Override
    public List<Block> memory() {
        return List.of(dual.x(), dual.image());
    }
}
