package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;
import dev.reprise.problem.Point;
import java.util.List;

/**
 * Chambolle and Pock's method, as Algorithms 5 and 6 of Adcock, Colbrook and Neyra-Nesterenko: the problem's dual prox map
 * makes it the unconstrained or the constrained form. For a radius δ, τ = δ/(R‖A‖) and σ = R/(δ‖A‖), with R the dual radius.
 */
public final class PrimalDual extends OracleMethod<CompositeOracle> {
    private final double norm;
    private final double dualRadius;
    private final Field primalStep = steps.input();
    private final Field dualStep = steps.input();
    private final Field count = steps.input();

    /** A dual point is kept as (Aᵀy, y). */
    private final StoredPoint meanDual = newPoint();

    private final Measures measures;

    /** It reports the mean of its iterates. */
    public PrimalDual(Steps steps, Composite problems, double squaredNorm) {
        super(steps, problems, problems.bind(steps));
        norm = Math.sqrt(squaredNorm);
        dualRadius = problems.dualRadius();
        StoredPoint last = newPoint();
        StoredPoint lastDual = newPoint();
        Point x = last.value().where(count, current.value());
        Point y = lastDual.value().where(count, meanDual.value());
        Point next = oracle.lift(steps.hold(oracle.prox(x.x().minus(primalStep.times(y.x())), primalStep)));
        Block dual = steps.hold(oracle.dualProx(
                y.image().plus(dualStep.times(next.image().extrapolate(x.image(), Expr.of(1)))), dualStep));
        Point nextDual = new Point(oracle.back(dual), dual);
        Expr past = count.over(count.plus(1));
        last.set(steps, next);
        lastDual.set(steps, nextDual);
        current.set(steps, next.toward(current.value(), past));
        meanDual.set(steps, nextDual.toward(meanDual.value(), past));
        measures = Measures.of(steps, oracle, oracle.measure(current.value()), current.value());
    }

    @Override
    public List<Block> memory() {
        return List.of(meanDual.x(), meanDual.image());
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        double balance = radius > 0 ? radius / dualRadius : 1;
        primalStep.set(lane, balance / norm);
        dualStep.set(lane, 1 / (balance * norm));
        count.set(lane, 0);
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        count.set(lane, count.get(lane) + 1);
    }
}
