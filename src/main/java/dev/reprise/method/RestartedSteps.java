package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.glm.Penalty;
import java.util.function.UnaryOperator;

/**
 * FISTA with O'Donoghue and Candès's restart, on a quadratic model about an anchor. Each lane restarts and stops on the device,
 * so any number of steps need no word from the host. Products are taken of the distance from the anchor, whose rounding
 * shrinks with it.
 */
public final class RestartedSteps {
    /** A test for a restart takes three stages, and a step takes two. */
    public static final int STEPS_PER_TEST = 8;

    /** The smooth part is slope·d + d·curvature(d)/2, for d = x − anchor. */
    public record Model(Block anchor, Block slope, Penalty.Formulas penalty) {}

    /** The point, and whether each lane is still stepping. */
    public final Block x;

    public final Field live;
    private final Steps steps;
    private final Model model;

    /** How far the next gradient is taken from the anchor, and the steps since the last restart. */
    private final Block ahead;

    private final Field age;

    /** Records the start, in the lanes where {@code open} is 1. */
    public RestartedSteps(Steps steps, Model model, Expr open) {
        this.steps = steps;
        this.model = model;
        x = steps.state(model.anchor.rows());
        ahead = steps.state(x.rows());
        live = steps.computed();
        age = steps.computed();
        steps.set(x, model.anchor);
        steps.set(ahead, Expr.of(0));
        steps.set(live, open);
        steps.set(age, Expr.of(0));
    }

    /** Records so many tests' worth of steps. */
    public void advance(UnaryOperator<Expr> curvature, int tests, Expr stepLength) {
        Expr length = live.times(stepLength);
        steps.repeat(tests, () -> {
            Field uphill = step(curvature, length, 0);
            for (int k = 1; k < STEPS_PER_TEST; k++) {
                uphill = step(curvature, length, k);
            }
            steps.set(ahead, uphill.choose(x.minus(model.anchor), ahead));
            steps.set(age, uphill.choose(Expr.of(0), age.plus(STEPS_PER_TEST)));
        });
    }

    /** x₊ = prox(y − step·∇f(y)), and the next y is x₊ + t/(t + 3)·(x₊ − x). The last step finds whether it went uphill. */
    private Field step(UnaryOperator<Expr> curvature, Expr length, int k) {
        Expr y = model.anchor.plus(ahead);
        Expr moved = model.penalty.prox(y.minus(length.times(model.slope.plus(curvature.apply(ahead)))), length);
        Block next = steps.hold(live.choose(moved, x));
        Field uphill = k == STEPS_PER_TEST - 1 ? steps.sum(y.minus(next).times(next.minus(x))) : age;
        steps.set(ahead, next.extrapolate(x, age.plus(k).over(age.plus(k + 3))).minus(model.anchor));
        steps.set(x, next);
        return uphill;
    }

    /** Stops the lanes whose model's gap is within an aim, both over {@code scale}. Returns d·curvature(d). */
    public Field stopWithin(UnaryOperator<Expr> curvature, Expr aim, Expr scale) {
        Expr distance = steps.hold(x.minus(model.anchor));
        Expr bend = steps.hold(curvature.apply(distance));
        Expr root = scale.times(2).sqrt();
        Penalty.Dual dual = model.penalty.dual(x, model.slope.plus(bend).negated(), root);
        Expr gap = dual.gap()
                .over(scale)
                .plus(dual.shrink().complement().squared())
                .max(steps.norm(dual.stranded()).over(root));
        steps.set(live, gap.minus(aim).choose(live, Expr.of(0)));
        return steps.sum(distance.times(bend));
    }
}
