package dev.reprise.method;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import org.jspecify.annotations.Nullable;

/** The fields through which a step reports its new point. */
record Measures(
        Field objective,
        Field certificate,
        Field violation,
        Field bound,
        @Nullable Field change) {
    /** Must be recorded while {@code previous} still holds the old point. */
    static Measures of(Steps steps, Oracle oracle, Evaluation next, Point previous) {
        Expr change = oracle.change(next.point(), previous);
        Expr bound = oracle.bound();
        return new Measures(
                steps.report(next.objective()),
                steps.report(next.certificate()),
                steps.report(next.violation()),
                steps.report(bound),
                change == null ? null : steps.report(change));
    }

    void read(int lane, Reading reading) {
        reading.objective = objective.get(lane);
        reading.certificate = certificate.get(lane);
        reading.violation = violation.get(lane);
        reading.bound = bound.get(lane);
        reading.change = change == null ? Double.NaN : change.get(lane);
    }
}
