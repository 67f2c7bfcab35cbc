package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;

/**
 * Beck and Teboulle's FISTA. Each step's own curvature checks the Lipschitz constant; a step that shows it too low is
 * taken back, and the constant raised.
 */
public final class Fista implements Method {
    /** A step shorter than this, relative to the point and squared, measures rounding and not curvature. */
    static final double MEASURABLE = 1e-20;

    private final Oracle oracle;
    private final double firstLipschitz;
    private final StoredPoint current;
    private final Field step;
    private final Field momentum;
    private final Field lipschitz;
    private final Field t;
    private final Field curvature;
    private final Field uphill;
    private final Measures measures;

    public Fista(Steps steps, Problems problems, double lipschitzEstimate) {
        oracle = problems.bind(steps);
        firstLipschitz = lipschitzEstimate;
        current = StoredPoint.of(steps, problems, oracle);
        StoredPoint previous = StoredPoint.of(steps, problems, oracle);
        step = steps.input();
        momentum = steps.input();
        lipschitz = steps.host();
        t = steps.host();

        // y = x + momentum·(x − x₋);  x₊ = prox(y − step·∇f(y))
        Point y = current.value().extrapolate(previous.value(), momentum);
        Block x = steps.hold(oracle.prox(y.x().minus(step.times(oracle.gradient(y))), step));
        Field moved = steps.sum(x.minus(y.x()).squared());
        Field size = steps.sum(x.squared());
        Field against = steps.sum(y.x().minus(x).times(x.minus(current.x())));
        Evaluation next = oracle.evaluate(x);
        Expr bend = oracle.divergence(next.point(), y).times(2).over(moved);
        measures = Measures.of(steps, oracle, next, current.value());
        curvature = steps.report(moved.minus(size.times(MEASURABLE)).choose(bend, Expr.of(0)));
        uphill = steps.report(against);
        previous.set(steps, current.value());
        current.set(steps, next.point());
    }

    @Override
    public Block point() {
        return current.x();
    }

    @Override
    public void begin(int lane, int problem) {
        oracle.assign(lane, problem);
        lipschitz.set(lane, firstLipschitz);
        step.set(lane, 0);
        momentum.set(lane, 0);
    }

    @Override
    public void restart(int lane, double accuracy) {
        t.set(lane, 1);
        momentum.set(lane, 0);
        step.set(lane, 1 / lipschitz.get(lane));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        reading.overshot = uphill.get(lane) > 0;
        if (curvature.get(lane) > lipschitz.get(lane) * 1.001) {
            lipschitz.set(lane, 1.1 * curvature.get(lane));
            step.set(lane, 1 / lipschitz.get(lane));
            // A momentum of −1 takes the next step from the point before this one.
            momentum.set(lane, -1);
            t.set(lane, 0);
            reading.overshot = false;
            return;
        }
        double old = t.get(lane);
        t.set(lane, (1 + Math.sqrt(1 + 4 * old * old)) / 2);
        momentum.set(lane, Math.max(0, old - 1) / t.get(lane));
    }
}
