package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Point;
import dev.reprise.problem.Smoothable;
import dev.reprise.problem.SmoothableOracle;

/** Nesterov's smoothing, as in Renegar and Grimmer's appendix B: accelerated steps on an approximation within a third of the accuracy. */
public final class Smoothing extends OracleMethod<SmoothableOracle> {
    /** The part of the accuracy that the approximation takes. */
    public static final double SHARE = 1.0 / 3;

    private final Smoothable problems;
    private final double lipschitz;
    private final Momentum momentum;
    private final Field step;
    private final Field width;
    private final Field uphill;
    private final Measures measures;

    public Smoothing(Steps steps, Smoothable problems, double lipschitz) {
        super(steps, problems, problems.bind(steps));
        this.problems = problems;
        this.lipschitz = lipschitz;
        momentum = new Momentum(steps, 1);
        step = steps.input();
        width = steps.input();
        StoredPoint previous = newPoint();
        Point y = current.value().extrapolate(previous.value(), momentum.weight(0));
        Block x = steps.hold(oracle.smoothedProx(y.x().minus(step.times(oracle.smoothedGradient(y, width))), step));
        uphill = steps.report(uphill(y.x(), x));
        Evaluation next = oracle.evaluate(x);
        measures = Measures.of(steps, oracle, next, current.value());
        previous.set(steps, current.value());
        current.set(steps, next.point());
    }
    /** The width at which a problem's approximation is within {@code error}. */
    public static double width(Smoothable problems, int problem, double error) {
        return error / Math.max(Double.MIN_NORMAL, Math.max(1e-100 * error, problems.smoothingGap(problem)));
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        momentum.restart(lane);
        width.set(lane, width(problems, problem(lane), SHARE * accuracy));
        step.set(lane, 1 / problems.smoothedLipschitz(problem(lane), lipschitz, width.get(lane)));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        reading.overshot = uphill.get(lane) > 0;
        momentum.advance(lane);
    }
}
