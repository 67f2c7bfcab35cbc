package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.problem.Evaluation;
import dev.reprise.problem.Smoothable;
import dev.reprise.problem.SmoothableOracle;

/** Becker, Bobin and Candès's NESTA: Algorithm 3 of Adcock, Colbrook and Neyra-Nesterenko, on an approximation within half the accuracy. */
public final class Nesta extends OracleMethod<SmoothableOracle> {
    /** The part of the accuracy that the approximation takes. */
    public static final double SHARE = 0.5;

    private final Smoothable problems;
    private final double lipschitz;
    private final Field count;
    private final Field step;
    private final Field width;
    private final Measures measures;

    public Nesta(Steps steps, Smoothable problems, double lipschitz) {
        super(steps, problems, problems.bind(steps));
        this.problems = problems;
        this.lipschitz = lipschitz;
        count = steps.input();
        step = steps.input();
        width = steps.input();
        Block z = steps.state(problems.dimension());
        Block anchor = steps.state(problems.dimension());
        steps.set(z, count.choose(z, current.x()));
        Block move = steps.hold(step.times(oracle.smoothedGradient(oracle.lift(z), width)));
        // x = prox(z − ∇/L); v = prox(x₀ − Σ γᵢ∇ᵢ/L), γⱼ = (j + 1)/2; z₊ = x + τ(v − x), τ = 2/(j + 3)
        Block x = steps.hold(oracle.smoothedProx(z.minus(move), step));
        Expr gamma = count.plus(1).times(0.5);
        steps.set(anchor, count.choose(anchor, current.x()).minus(gamma.times(move)));
        Expr v = oracle.smoothedProx(
                anchor, step.times(gamma).times(count.plus(2).times(0.5)));
        steps.set(z, x.extrapolate(v, Expr.of(-2).over(count.plus(3))));
        Evaluation next = oracle.evaluate(x);
        measures = Measures.of(steps, oracle, next, current.value());
        current.set(steps, next.point());
    }

    @Override
    public boolean usesAccuracy() {
        return true;
    }

    @Override
    public void restart(int lane, double accuracy, double radius) {
        count.set(lane, 0);
        width.set(lane, Smoothing.width(problems, problem(lane), SHARE * accuracy));
        step.set(lane, 1 / problems.smoothedLipschitz(problem(lane), lipschitz, width.get(lane)));
    }

    @Override
    public void absorb(int lane, Reading reading) {
        measures.read(lane, reading);
        count.set(lane, count.get(lane) + 1);
    }
}
