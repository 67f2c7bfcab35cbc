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
 * Chambolle and Pock's step T, reflected and drawn toward the point of the last restart by Halpern's anchor:
 * z₊ = w·(2T(z) − z) + (1 − w)·z₀, with w = (k + 1)/(k + 2), as in Lu and Yang. It reports T(z), which has its prox map's zeros.
 * A restart with no radius moves the ratio of the two steps toward that of the distances that were travelled, as PDLP does.
 */
public final class HalpernPrimalDual extends OracleMethod<CompositeOracle> {

    /** A shorter run says too little of how far each side has to go. */
    private static final int TELLING_STEPS = 16;

    /** A restart is due once ‖T(z) − z‖ has fallen to the first share, or to the second and rises, or the run is the third of all. */
    private static final double SUFFICIENT = 0.2;

    private static final double NECESSARY = 0.8;
    private static final double LONGEST_RUN = 0.36;

    private final int stepsPerRound;
    private final double norm;
    private final double dualRadius;
    private final Field primalStep = steps.input();
    private final Field dualStep = steps.input();
    private final Field count = steps.input();
    private final Field balance = steps.host();
    private final Field total = steps.host();
    private final Field lastTravel = steps.host();
    private final Field firstResidual = steps.host();
    private final Field lastResidual = steps.host();

    /** How far the primal point has come since the restart, over how far the dual one has. */
    private final Field travel;

    private final Field residual;

    /** A dual point is kept as (Aᵀy, y). */
    private final StoredPoint dual = newPoint();

    private final Measures measures;

    public HalpernPrimalDual(Steps steps, Composite problems, double squaredNorm) {
        super(steps, problems, problems.bind(steps));
        stepsPerRound = problems.stepsPerRound();
        norm = Math.sqrt(squaredNorm);
        dualRadius = problems.dualRadius();
        StoredPoint x = newPoint();
        StoredPoint y = newPoint();
        StoredPoint anchorX = newPoint();
        StoredPoint anchorY = newPoint();
        anchorX.set(steps, anchorX.value().where(count, current.value()));
        anchorY.set(steps, anchorY.value().where(count, dual.value()));
        x.set(steps, x.value().where(count, current.value()));
        y.set(steps, y.value().where(count, dual.value()));
        Field weight = steps.computed();
        Field past = steps.computed();
        Field squared = steps.computed();
        steps.set(past, count);
        steps.repeat(stepsPerRound, () -> {
            steps.set(past, past.plus(1));
            steps.set(weight, Expr.of(1).over(past.plus(1)));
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
        residual = steps.report(squared.abs().sqrt());
        travel = steps.report(steps.norm(current.x().minus(anchorX.x()))
                .over(steps.norm(dual.image().minus(anchorY.image()))));
        oracle.repair(dual.value());
        measures = Measures.of(steps, oracle, oracle.measure(current.value()), current.value());
    }

    @Override
    public List<Block> memory() {
        return List.of(dual.x(), dual.image());
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public int stepsPerRound() {
        return stepsPerRound;
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        double old = balance.get(lane);
        if (old == 0 || radius > 0) {
            balance.set(lane, radius > 0 ? radius / dualRadius : 1);
        } else if (count.get(lane) >= TELLING_STEPS && lastTravel.get(lane) > 0) {
            balance.set(lane, old * Math.sqrt(Math.max(1e-2, Math.min(1e2, lastTravel.get(lane) / old))));
        }
        primalStep.set(lane, balance.get(lane) / norm);
        dualStep.set(lane, 1 / (balance.get(lane) * norm));
        count.set(lane, 0);
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        double now = residual.get(lane);
        firstResidual.set(lane, count.get(lane) == 0 ? now : firstResidual.get(lane));
        count.set(lane, count.get(lane) + stepsPerRound);
        total.set(lane, total.get(lane) + stepsPerRound);
        reading.overshot = count.get(lane) >= TELLING_STEPS
                && (now <= SUFFICIENT * firstResidual.get(lane)
                        || now <= NECESSARY * firstResidual.get(lane) && now > lastResidual.get(lane)
                        || count.get(lane) >= LONGEST_RUN * total.get(lane));
        lastResidual.set(lane, now);
        lastTravel.set(lane, travel.get(lane));
    }
}
