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
 * The step that Tseng's method and the universal one share. With a² = (A + a)/L and τ = a/(A + a): probe at y + τ(v − y),
 * move v to prox(v − a·∇), and y the same share τ toward it. A step that bends more than L allows is refused.
 */
abstract class SimilarTriangles extends OracleMethod<Oracle> {
    private final double firstLipschitz;
    private final Field total;
    private final Field weight;
    private final Field share;
    private final Field slack;
    private final Field accuracy;
    private final Field accepted;
    private final Field uphill;
    private final Measures measures;
    final Field lipschitz;
    final Field curvature;

    SimilarTriangles(Steps steps, Problems problems, double lipschitzEstimate) {
        super(steps, problems, problems.bind(steps));
        firstLipschitz = lipschitzEstimate;
        total = steps.input();
        weight = steps.input();
        share = steps.input();
        slack = steps.input();
        lipschitz = steps.input();
        accuracy = steps.host();
        StoredPoint leader = newPoint();
        Point y = current.value();
        Point v = leader.becomes(steps, leader.value().where(total, y));
        Point probe = y.toward(v, share);
        Block moved = steps.hold(oracle.prox(v.x().minus(weight.times(oracle.gradient(probe))), weight));
        Block x = steps.hold(moved.extrapolate(y.x(), share.plus(-1)));
        Field distance = steps.sum(x.minus(probe.x()).squared());
        uphill = steps.report(uphill(probe.x(), x));
        Evaluation next = oracle.evaluate(x);
        curvature = steps.report(curvature(next.point(), probe));
        accepted = steps.report(lipschitz
                .times(1.001)
                .minus(curvature)
                .times(distance)
                .times(0.5)
                .plus(slack)
                .plus(Double.MIN_NORMAL));
        measures = Measures.of(steps, oracle, next, y);
        leader.set(
                steps,
                new Point(moved, y.toward(next.point(), Expr.of(1).over(share)).image()).where(accepted, v));
        current.set(steps, next.point().where(accepted, y));
    }
    /** The Lipschitz constant for the next trial. */
    abstract double adapted(int lane, boolean taken);

    @Override
    public void begin(int lane, int problem) {
        super.begin(lane, problem);
        lipschitz.set(lane, firstLipschitz);
        share.set(lane, 1);
        slack.set(lane, Double.MAX_VALUE);
    }

    @Override
    public void restart(int lane, double aim, double radius) {
        accuracy.set(lane, usesAccuracy() ? aim : 0);
        total.set(lane, 0);
        plan(lane);
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        reading.moved = accepted.get(lane) > 0 || weight.get(lane) == 0;
        reading.overshot = uphill.get(lane) > 0;
        if (weight.get(lane) > 0) {
            total.set(lane, total.get(lane) + (reading.moved ? weight.get(lane) : 0));
            lipschitz.set(lane, adapted(lane, reading.moved));
            plan(lane);
        }
    }

    private void plan(int lane) {
        double a = (1 + Math.sqrt(1 + 4 * lipschitz.get(lane) * total.get(lane))) / (2 * lipschitz.get(lane));
        weight.set(lane, a);
        share.set(lane, a / (total.get(lane) + a));
        slack.set(lane, accuracy.get(lane) * share.get(lane) / 2);
    }
}
