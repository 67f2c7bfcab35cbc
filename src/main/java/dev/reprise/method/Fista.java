package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;

/** Beck and Teboulle's FISTA. Each step's own curvature checks the Lipschitz constant; a step that shows it too low is taken back, and the constant raised. */
public final class Fista extends OracleMethod<Oracle> {
    private static final double MOST_GROWTH = 64;

    private final double firstLipschitz;
    private final int stepsPerRound;
    private final Momentum momentum;
    private final Field step;
    private final Field lipschitz;
    private final Field curvature;
    private final Field uphill;
    private final Measures measures;

    public Fista(Steps steps, Problems problems, double lipschitzEstimate) {
        this(steps, problems, lipschitzEstimate, 1);
    }
    /** Several steps in a round spare a GPU some launches. */
    public Fista(Steps steps, Problems problems, double lipschitzEstimate, int stepsPerRound) {
        super(steps, problems, problems.bind(steps));
        firstLipschitz = lipschitzEstimate;
        this.stepsPerRound = stepsPerRound;
        momentum = new Momentum(steps, stepsPerRound);
        step = steps.input();
        lipschitz = steps.host();
        StoredPoint previous = newPoint();
        Expr steepest = Expr.of(0);
        for (int k = 0; ; k++) {
            // y = x + momentum·(x − x₋); x₊ = prox(y − step·∇f(y))
            Point y = current.value().extrapolate(previous.value(), momentum.weight(k));
            Block x = steps.hold(oracle.prox(y.x().minus(step.times(oracle.gradient(y))), step));
            if (k == stepsPerRound - 1) {
                Field against = uphill(y.x(), x);
                Evaluation next = oracle.evaluate(x);
                steepest = steepest.max(curvature(next.point(), y));
                measures = Measures.of(steps, oracle, next, current.value());
                curvature = steps.report(steepest);
                uphill = steps.report(against);
                previous.set(steps, current.value());
                current.set(steps, next.point());
                return;
            }
            Point next = oracle.lift(x);
            steepest = oracle.boundedGradient() ? steepest : steepest.max(curvature(next, y));
            previous.set(steps, current.value());
            current.set(steps, next);
        }
    }

    @Override
    public int stepsPerRound() {
        return stepsPerRound;
    }

    @Override
    public void begin(int lane, int problem) {
        super.begin(lane, problem);
        lipschitz.set(lane, firstLipschitz);
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        momentum.restart(lane);
        step.set(lane, 1 / lipschitz.get(lane));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        boolean tooLong = step.get(lane) > 0 && curvature.get(lane) > lipschitz.get(lane) * 1.001;
        reading.overshot = !tooLong && uphill.get(lane) > 0;
        if (tooLong) {
            // An exponential loss is far steeper at the end of a long step than anywhere that a short one goes.
            lipschitz.set(lane, Math.min(1.1 * curvature.get(lane), MOST_GROWTH * lipschitz.get(lane)));
            step.set(lane, 1 / lipschitz.get(lane));
            momentum.takeBack(lane);
        } else {
            momentum.advance(lane);
        }
    }
}
