package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Problems;
import org.jspecify.annotations.Nullable;

/** The projected subgradient method, x₊ = prox(x − (aim/‖g‖²)·g). The aim is the target accuracy or, in Polyak's rule, the error itself. */
public final class Subgradient extends OracleMethod<Oracle> {
    private final @Nullable Double optimum;
    private final Field aim;
    private final Field objective;
    private final Measures measures;
    /** With an optimum it takes Polyak's steps, and must only be restarted where it stands. */
    public Subgradient(Steps steps, Problems problems, @Nullable Double optimum) {
        super(steps, problems, problems.bind(steps));
        this.optimum = optimum;
        aim = steps.input();
        objective = steps.host();
        Block slope = steps.hold(oracle.gradient(current.value()));
        Field step = steps.scalar(aim.over(steps.sum(slope.squared())));
        Evaluation next = oracle.evaluate(steps.hold(oracle.prox(current.x().minus(step.times(slope)), step)));
        measures = Measures.of(steps, oracle, next, current.value());
        current.set(steps, next.point());
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        aim.set(lane, optimum == null ? accuracy : Math.max(0, objective.get(lane) - optimum));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        objective.set(lane, reading.objective);
        restart(lane, aim.get(lane), 0);
    }
}
