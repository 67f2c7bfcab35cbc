package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;
import java.util.function.DoubleUnaryOperator;

/**
 * The proximal bundle method of Liang's section 3.1. The bundle is one aggregate cut, and each new cut joins it with the
 * weight that raises the subproblem's lower bound most. A subproblem ends at a gap of half the accuracy.
 */
public final class Bundle extends OracleMethod<Oracle> {
    private final DoubleUnaryOperator stepFor;
    private final ProximalPointLoop loop;
    private final Field step;
    private final Field lastShortfall;
    private final Field tolerance;
    private final Field bestValue;
    private final Field shortfall;
    private final Field distance;
    private final Measures measures;
    /** {@code stepFor} gives the proximal step λ for an accuracy. */
    public Bundle(Steps steps, Problems problems, DoubleUnaryOperator stepFor) {
        super(steps, problems, problems.bind(steps));
        this.stepFor = stepFor;
        step = steps.input();
        lastShortfall = steps.input();
        tolerance = steps.host();
        bestValue = steps.host();
        Point here = current.value();
        loop = new ProximalPointLoop(this, here, here, false);
        Block aggregate = steps.state(problems.dimension());
        Block slope = steps.hold(oracle.gradient(here));
        Expr bend = step.times(steps.sum(slope.minus(aggregate).squared()));
        Field share = steps.scalar(loop.opening.choose(
                Expr.of(1), bend.minus(lastShortfall).choose(lastShortfall.over(bend), Expr.of(1))));
        steps.set(aggregate, slope.extrapolate(aggregate, share.plus(-1)));
        Evaluation next = oracle.evaluate(steps.hold(oracle.prox(loop.centre.x().minus(step.times(aggregate)), step)));
        Expr x = next.point().x();
        // How far the model lies below the objective at the new point.
        shortfall = steps.report(oracle.exactDivergence(next.point(), here)
                .plus(steps.sum(slope.minus(aggregate).times(x.minus(here.x()))))
                .plus(share.complement().times(lastShortfall)));
        distance = steps.report(steps.sum(x.minus(loop.centre.x()).squared()));
        measures = Measures.of(steps, oracle, next, here);
        current.set(steps, next.point());
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public void begin(int lane, int problem) {
        super.begin(lane, problem);
        loop.restart(lane, 1);
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        step.set(lane, stepFor.applyAsDouble(accuracy));
        tolerance.set(lane, accuracy / 2);
        bestValue.set(lane, Double.POSITIVE_INFINITY);
        loop.restart(lane, step.get(lane));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        if (step.get(lane) == 0) {
            return;
        }
        double value = reading.objective + distance.get(lane) / (2 * step.get(lane));
        bestValue.set(lane, Math.min(bestValue.get(lane), value));
        lastShortfall.set(lane, Math.max(0, shortfall.get(lane)));
        reading.endedSubproblem = bestValue.get(lane) - value + shortfall.get(lane) <= tolerance.get(lane);
        if (reading.endedSubproblem) {
            bestValue.set(lane, Double.POSITIVE_INFINITY);
            loop.advance(lane, step.get(lane), 1 / step.get(lane), reading.objective);
        } else {
            loop.proceed(lane);
        }
    }
}
