package dev.reprise.method;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import java.util.function.UnaryOperator;

/** The fields through which a step reports its new point. A constant stays on the host. */
record Measures(Expr objective, Expr certificate, Expr violation, Expr bound, Expr change) {
    /** Must be recorded while {@code previous} still holds the old point. */
    static Measures of(Steps steps, Oracle oracle, Evaluation next, Point previous) {
        Expr change = requireNonNullElse(oracle.change(next.point(), previous), Expr.of(Double.NaN));
        Expr bound = oracle.bound();
        UnaryOperator<Expr> reported = value -> value.isConstant() ? value : steps.report(value);
        return new Measures(
                reported.apply(next.objective()),
                reported.apply(next.certificate()),
                reported.apply(next.violation()),
                reported.apply(bound),
                reported.apply(change));
    }

    void read(int lane, Reading reading) {
        reading.objective = value(objective, lane);
        reading.certificate = value(certificate, lane);
        reading.violation = value(violation, lane);
        reading.bound = value(bound, lane);
        reading.change = value(change, lane);
    }

    private static double value(Expr measure, int lane) {
        return measure instanceof Field field ? field.get(lane) : measure.value();
    }
}
