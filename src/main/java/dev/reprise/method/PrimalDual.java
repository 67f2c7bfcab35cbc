package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Point;
import java.util.List;

/**
 * Chambolle and Pock's method, as Algorithms 5 and 6 of Adcock, Colbrook and Neyra-Nesterenko: the problem's dual prox map
 * makes it the unconstrained or the constrained form. For a radius δ, τ = δ/(R‖A‖) and σ = R/(δ‖A‖), with R the dual radius.
 */
public final class PrimalDual extends OracleMethod<CompositeOracle> {
    /** A shorter run says too little of how far each side has to go. */
    private static final int TELLING_STEPS = 16;

    private final double norm;
    private final Field balance;
    private final Field lastTravel;
    private final Field meanWins;

    /** Whether the reported point is the last iterate, so that a restart goes on from the last dual point. */
    private final Field fromLast;

    private final boolean published;

    /** How far the primal point has come since the restart, over how far the dual one has; 0 as published. */
    private final Field travel;

    private final double dualRadius;
    private final Field primalStep;
    private final Field dualStep;
    private final Field count;
    private final StoredPoint meanDual;
    private final Measures measures;
    /**
     * As published it reports the mean of its iterates. Otherwise it reports that or the last, whichever is better, and a
     * restart with no radius moves δ/R toward the ratio of the distances that were really travelled, as Applegate and others' PDLP does.
     */
    public PrimalDual(Steps steps, Composite problems, double squaredNorm, boolean published) {
        super(steps, problems, problems.bind(steps));
        norm = Math.sqrt(squaredNorm);
        dualRadius = problems.dualRadius();
        primalStep = steps.input();
        dualStep = steps.input();
        count = steps.input();
        StoredPoint last = newPoint();
        StoredPoint mean = published ? current : newPoint();
        // A dual point is kept as (Aᵀy, y).
        StoredPoint lastDual = newPoint();
        meanDual = newPoint();
        Point x = last.value().where(count, current.value());
        fromLast = steps.input();
        Point y = lastDual.value().where(count.plus(fromLast), meanDual.value());
        balance = steps.host();
        lastTravel = steps.host();
        this.published = published;
        travel = steps.report(published ? Expr.of(0) : travelled(x.x()).over(travelled(y.image())));
        Point next = oracle.lift(steps.hold(oracle.prox(x.x().minus(primalStep.times(y.x())), primalStep)));
        Block dual = steps.hold(oracle.dualProx(
                y.image().plus(dualStep.times(next.image().extrapolate(x.image(), Expr.of(1)))), dualStep));
        Point nextDual = new Point(oracle.back(dual), dual);
        Expr past = count.over(count.plus(1));
        last.set(steps, next);
        lastDual.set(steps, nextDual);
        mean.set(steps, next.toward(mean.value(), past));
        meanDual.set(steps, nextDual.toward(meanDual.value(), past));
        Evaluation reported = oracle.measure(mean.value());
        Evaluation latest = published ? reported : oracle.measure(next);
        meanWins = steps.report(latest.objective()
                .minus(reported.objective())
                .minus(reported.objective().abs().times(1e-14)));
        if (!published) {
            reported = new Evaluation(
                    current.becomes(steps, mean.value().where(meanWins, next)),
                    meanWins.choose(reported.objective(), latest.objective()),
                    meanWins.choose(reported.certificate(), latest.certificate()),
                    meanWins.choose(reported.violation(), latest.violation()),
                    Expr.of(0));
        }
        measures = Measures.of(steps, oracle, reported, current.value());
    }

    private Expr travelled(Expr now) {
        Block origin = steps.state(now.rows());
        steps.set(origin, count.choose(origin, now));
        return steps.norm(now.minus(origin));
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
        double old = balance.get(lane);
        if (published || old == 0 || radius > 0) {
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
        count.set(lane, count.get(lane) + 1);
        lastTravel.set(lane, travel.get(lane));
        fromLast.set(lane, published || meanWins.get(lane) > 0 ? 0 : 1);
    }
}
