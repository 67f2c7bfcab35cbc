package dev.reprise.method;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Problems;

/** Takes no step. Its first round moves a point into the feasible set, and measures it there. */
public final class Projection extends OracleMethod<Oracle> {
    private final Field objective;

    public Projection(Steps steps, Problems problems) {
        super(steps, problems, problems.bind(steps));
        Evaluation at = oracle.evaluate(steps.hold(oracle.prox(current.x(), Expr.of(0))));
        objective = steps.report(at.objective());
        steps.set(current.x(), at.point().x());
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {}

    @Override
    public void absorb(int lane, Reading reading) {
        reading.objective = objective.get(lane);
        reading.certificate = Double.POSITIVE_INFINITY;
    }
}
