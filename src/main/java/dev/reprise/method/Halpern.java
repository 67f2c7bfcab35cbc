package dev.reprise.method;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Composite;
import dev.reprise.problem.CompositeOracle;

/**
 * A step T, reflected and drawn toward the point of the last restart by Halpern's anchor: z₊ = w·(2T(z) − z) + (1 − w)·z₀, with w = (k + 1)/(k + 2), as in
 * Lu and Yang. A restart with no radius moves the ratio of the primal and dual steps toward that of the distances that were travelled, as PDLP does.
 */
abstract class Halpern<O extends CompositeOracle> extends OracleMethod<O> {
    /** A shorter run says too little of how far each side has to go. */
    private static final int TELLING_STEPS = 16;

    /** A restart is due once ‖T(z) − z‖ has fallen to the first share, or to the second and rises, or the run is the third of all. */
    private static final double SUFFICIENT = 0.2;

    private static final double NECESSARY = 0.8;
    private static final double LONGEST_RUN = 0.36;

    final double norm;
    final Field primalStep = steps.input();
    final Field dualStep = steps.input();

    /** The steps since the last restart. */
    final Field count = steps.input();

    private final int stepsPerRound;
    private final double dualRadius;
    private final Field balance = steps.host();
    private final Field total = steps.host();
    private final Field lastTravel = steps.host();
    private final Field firstResidual = steps.host();
    private final Field lastResidual = steps.host();
    private final Field past = steps.computed();
    private final Field weight = steps.computed();

    /** What a round reports: ‖T(z) − z‖, and how far the primal point has come since the restart, over how far the dual one has. */
    record Reports(Field residual, Field travel, Measures measures) {}

    Halpern(Steps steps, Composite problems, O oracle, double squaredNorm) {
        super(steps, problems, oracle);
        stepsPerRound = problems.stepsPerRound();
        norm = Math.sqrt(squaredNorm);
        dualRadius = problems.dualRadius();
        steps.set(past, count);
    }

    abstract Reports reports();

    /** Counts a step, and returns the anchor's share in it. */
    final Field nextWeight() {
        steps.set(past, past.plus(1));
        steps.set(weight, Expr.of(1).over(past.plus(1)));
        return weight;
    }

    @Override
    public final boolean usesAccuracy() {
        return true;
    }

    @Override
    public final int stepsPerRound() {
        return stepsPerRound;
    }

    @Override
    public final void restart(int lane, double accuracy, double radius) {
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
    public final void absorb(int lane, Reading reading) {
        reports().measures.read(lane, reading);
        double now = reports().residual.get(lane);
        firstResidual.set(lane, count.get(lane) == 0 ? now : firstResidual.get(lane));
        count.set(lane, count.get(lane) + stepsPerRound);
        total.set(lane, total.get(lane) + stepsPerRound);
        reading.overshot = count.get(lane) >= TELLING_STEPS
                && (now <= SUFFICIENT * firstResidual.get(lane)
                        || now <= NECESSARY * firstResidual.get(lane) && now > lastResidual.get(lane)
                        || count.get(lane) >= LONGEST_RUN * total.get(lane));
        lastResidual.set(lane, now);
        lastTravel.set(lane, reports().travel.get(lane));
    }
}
