package dev.reprise.method;

import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;

/** Liang's accelerated composite gradient method, Algorithm 1. With a finite proximal step λ it is Restart ACG, Algorithm 2, and has μ = 1/λ. */
public final class Acg extends OracleMethod<Oracle> {
    private static final double RELATIVE_ERROR = 0.9;
    /** From A ≥ 6λ on, Proposition 2.8 proves the test that rounding may hide. */
    private static final double ENOUGH = 6;

    private final double firstLipschitz;
    private final double proximalStep;
    private final ProximalPointLoop loop;
    private final Field lipschitz;
    private final Field step;
    private final Field total;
    private final Field weight;
    private final Field bestValue;
    private final Field bestDistance;
    private final Field modelMinimum;
    private final Field curvature;
    private final Field improved;
    private final Field distance;
    private final Field modelDistance;
    private final Field modelGrowth;
    private final Measures measures;

    public Acg(Steps steps, Problems problems, double lipschitzEstimate, double proximalStep) {
        super(steps, problems, problems.bind(steps));
        firstLipschitz = lipschitzEstimate;
        this.proximalStep = proximalStep;
        lipschitz = steps.input();
        step = steps.input();
        total = steps.input();
        weight = steps.input();
        bestValue = steps.input();
        bestDistance = steps.input();
        modelMinimum = steps.host();
        double mu = 1 / proximalStep;
        StoredPoint best = newPoint();
        StoredPoint model = newPoint();
        loop = new ProximalPointLoop(this, model.value(), best.value(), true);
        Point centre = loop.centre;
        Point y = best.becomes(steps, centre.where(loop.opening, best.value()));
        Point x = model.becomes(steps, centre.where(loop.opening, model.value()));
        // (3) and (4)
        Expr sum = total.plus(weight);
        Point probe = y.toward(x, weight.over(sum));
        Expr slope = oracle.gradient(probe).plus(probe.x().minus(centre.x()).times(mu));
        Evaluation next = oracle.evaluate(steps.hold(oracle.prox(probe.x().minus(step.times(slope)), step)));
        Point trial = next.point();
        curvature = steps.report(curvature(trial, probe));
        distance = steps.report(squaredDistance(trial, centre));
        measures = Measures.of(steps, oracle, next, current.value());
        // (6), and how the least value of A·Γ + ‖· − centre‖²/2 grows by (8) and (9)
        Point moved = trial.extrapolate(
                y,
                total.times(weight)
                        .times(lipschitz)
                        .over(sum.times(sum.times(mu).plus(1))));
        Expr cut = next.objective()
                .minus(oracle.exactDivergence(trial, probe))
                .plus(distance.plus(squaredDistance(moved, trial)).times(mu / 2))
                .plus(lipschitz.times(
                        steps.sum(probe.x().minus(trial.x()).times(moved.x().minus(trial.x())))));
        modelGrowth = steps.report(weight.times(cut)
                .plus(total.times(mu).plus(1).times(squaredDistance(moved, x)).times(0.5)));
        modelDistance = steps.report(squaredDistance(moved, centre));
        // (5)
        Expr change = oracle.change(trial, y);
        Expr rise = (change == null
                        ? next.objective()
                                .minus(bestValue)
                                .minus(bestValue.abs().times(1e-15))
                        : change)
                .plus(distance.minus(bestDistance).times(mu / 2));
        improved = steps.report(loop.opening.choose(Expr.of(1), rise.choose(Expr.of(0), Expr.of(1))));
        model.set(steps, moved);
        best.set(steps, trial.where(improved, y));
        current.set(steps, trial);
    }

    private Field squaredDistance(Point one, Point other) {
        return steps.sum(one.x().minus(other.x()).squared());
    }

    @Override
    public void begin(int lane, int problem) {
        super.begin(lane, problem);
        lipschitz.set(lane, firstLipschitz);
        loop.restart(lane, 1);
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        loop.restart(lane, Double.isFinite(proximalStep) ? proximalStep : 1);
        open(lane);
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        reading.endedSubproblem = false;
        if (step.get(lane) == 0) {
            return;
        }
        if (curvature.get(lane) > 1.001 * lipschitz.get(lane)) {
            lipschitz.set(lane, 1.1 * curvature.get(lane));
            restart(lane, 0, 0);
            return;
        }
        if (improved.get(lane) > 0) {
            bestValue.set(lane, reading.objective);
            bestDistance.set(lane, distance.get(lane));
        }
        total.set(lane, total.get(lane) + weight.get(lane));
        modelMinimum.set(lane, modelMinimum.get(lane) + modelGrowth.get(lane));
        reading.endedSubproblem = Double.isFinite(proximalStep) && solved(lane);
        if (reading.endedSubproblem) {
            loop.advance(lane, proximalStep, 1 / total.get(lane) + 1 / proximalStep, bestValue.get(lane));
            open(lane);
        } else {
            loop.proceed(lane);
            plan(lane);
        }
    }
    /** (14), in the form of (18). */
    private boolean solved(int lane) {
        double sum = total.get(lane);
        double excess = bestValue.get(lane)
                + bestDistance.get(lane) / (2 * proximalStep)
                - (modelMinimum.get(lane) - modelDistance.get(lane) / 2) / sum
                + 1e-14 * Math.abs(bestValue.get(lane));
        return sum >= ENOUGH * proximalStep
                || proximalStep * proximalStep * modelDistance.get(lane) / (sum * sum) + 2 * proximalStep * excess
                        <= RELATIVE_ERROR * bestDistance.get(lane);
    }

    private void open(int lane) {
        total.set(lane, 0);
        modelMinimum.set(lane, 0);
        step.set(lane, 1 / (lipschitz.get(lane) + 1 / proximalStep));
        plan(lane);
    }

    private void plan(int lane) {
        double tau = (1 + total.get(lane) / proximalStep) / lipschitz.get(lane);
        weight.set(lane, tau * (1 + Math.sqrt(1 + 4 * total.get(lane) / tau)) / 2);
    }
}
