package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Oracle;
import dev.reprise.problem.Point;
import dev.reprise.problem.Problems;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** Beck and Teboulle's FISTA. Each step's own curvature checks the Lipschitz constant; a step that shows it too low is taken back, and the constant raised. */
public final class Fista extends OracleMethod<Oracle> {
    private static final double MOST_GROWTH = 64;
    private static final Expr ZERO = Expr.of(0);

    private final IntToDoubleFunction firstLipschitz;
    private final int stepsPerRound;
    private final Momentum momentum;
    private final @Nullable Strides strides;
    private final StoredPoint previous;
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
        this(steps, problems, lipschitzEstimate, stepsPerRound, false, true);
    }

    /** With {@link Strides} before each round's one step. Only a scheme that {@code followsTest} hears of steps that go uphill. */
    public static Fista striding(Steps steps, Problems problems, double lipschitzEstimate, boolean followsTest) {
        return new Fista(steps, problems, lipschitzEstimate, 1, true, followsTest);
    }

    private Fista(
            Steps steps,
            Problems problems,
            double lipschitzEstimate,
            int stepsPerRound,
            boolean striding,
            boolean tested) {
        super(steps, problems, problems.bind(steps));
        firstLipschitz = problem -> lipschitzEstimate * problems.steepness(problem);
        this.stepsPerRound = stepsPerRound;
        momentum = new Momentum(steps, stepsPerRound);
        step = steps.input();
        lipschitz = steps.host();
        previous = newPoint();
        strides = striding ? new Strides(steps, tested, this::stride) : null;
        Expr steepest = ZERO;
        for (int k = 0; k < stepsPerRound - 1; k++) {
            Point y = ahead(momentum.weight(k));
            Point next = oracle.lift(descend(y));
            steepest = oracle.boundedGradient() ? steepest : steepest.max(curvature(next, y));
            moveTo(next);
        }
        Point y = ahead(strides == null ? momentum.weight(stepsPerRound - 1) : strides.weight(0));
        Block x = descend(y);
        Expr against = tested ? uphill(y.x(), x) : ZERO;
        Evaluation next = oracle.evaluate(x);
        steepest = steepest.max(curvature(next.point(), y));
        measures = Measures.of(steps, oracle, next, current.value());
        curvature = steps.report(steepest);
        uphill = tested ? steps.report(against) : steps.host();
        moveTo(next.point());
    }

    /** y = x + weight·(x − x₋). */
    private Point ahead(Expr weight) {
        return current.value().extrapolate(previous.value(), weight);
    }

    /** x₊ = prox(y − step·∇f(y)). */
    private Block descend(Point y) {
        return steps.hold(oracle.prox(y.x().minus(step.times(oracle.gradient(y))), step));
    }

    private void moveTo(Point next) {
        previous.set(steps, current.value());
        current.set(steps, next);
    }

    private Expr stride(Expr weight, boolean tested) {
        Point y = ahead(weight);
        Block x = descend(y);
        Expr against = tested ? uphill(y.x(), x) : ZERO;
        moveTo(oracle.lift(x));
        return against;
    }

    @Override
    public int stepsPerRound() {
        return stepsPerRound;
    }

    @Override
    public void begin(int lane, int problem) {
        super.begin(lane, problem);
        lipschitz.set(lane, firstLipschitz.applyAsDouble(problem));
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        momentum.restart(lane);
        step.set(lane, 1 / lipschitz.get(lane));
        if (strides != null) {
            strides.setRestarted(lane, true);
        }
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        boolean tooLong = step.get(lane) > 0 && curvature.get(lane) > lipschitz.get(lane) * 1.001;
        reading.overshot = !tooLong && uphill.get(lane) > 0;
        if (strides != null) {
            strides.setRestarted(lane, tooLong);
        }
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
