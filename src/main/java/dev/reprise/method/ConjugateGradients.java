package dev.reprise.method;

import dev.reprise.device.Block;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import java.util.List;
import java.util.function.BiFunction;

/** Hestenes and Stiefel's method for G·x = g, where G is positive semidefinite. The certificate is ‖g − G·x‖/(size + ‖x‖). */
public final class ConjugateGradients implements Method {
    /** Where the answer is known to be 0, an x whose square is smaller has come back to it. */
    public static final double CAME_BACK = 1e-8;

    /** {@code objective} is that at the first point. A size of 0 stands for a g of 0. */
    public record RightSide(double[] g, double size, double objective) {}

    private final List<RightSide> sides;
    private final ConditionEstimate condition;
    private final Block x;
    private final Field problem;
    private final Field starting;
    private final Field before;
    private final Field after;
    private final Field length;
    private final Field squares;
    private final Field objective;

    public ConjugateGradients(
            Steps steps, BiFunction<Steps, Expr, Expr> matrix, List<RightSide> sides, ConditionEstimate condition) {
        this.sides = sides;
        this.condition = condition;
        int dimension = sides.get(0).g.length;
        x = steps.state(dimension);
        Block residual = steps.state(dimension);
        Block direction = steps.state(dimension);
        problem = steps.input();
        starting = steps.input();
        before = steps.input();
        objective = steps.host();

        // A lane's first round finds its residual. After that all lanes name one column, which is the cheapest to read.
        Block image = steps.hold(matrix.apply(steps, starting.choose(x, direction)));
        Expr g = steps.constants(sides.stream().map(RightSide::g).toArray(double[][]::new))
                .pick(problem.times(starting));
        length = steps.report(before.over(steps.sum(direction.times(image))).max(Expr.of(0)));
        steps.set(x, x.plus(length.times(direction)));
        steps.set(residual, starting.choose(g.minus(image), residual.minus(length.times(image))));
        after = steps.report(steps.sum(residual.squared()));
        squares = steps.report(steps.sum(x.squared()));
        steps.set(direction, residual.plus(after.over(before).times(direction)));
    }

    @Override
    public Block point() {
        return x;
    }

    @Override
    public void begin(int lane, int number) {
        problem.set(lane, number);
        starting.set(lane, 1);
        before.set(lane, 0);
        objective.set(lane, sides.get(number).objective);
    }

    /** It pairs with no scheme that restarts. */
    @Override
    public void restart(int lane, double accuracy, double radius) {}

    @Override
    public void absorb(int lane, Reading reading) {
        int number = (int) problem.get(lane);
        double size = sides.get(number).size;
        condition.add(number, 1 / length.get(lane), after.get(lane) / before.get(lane) / length.get(lane));
        objective.set(lane, objective.get(lane) - length.get(lane) * before.get(lane) / 2);
        reading.objective = objective.get(lane);
        reading.certificate = after.get(lane) == 0 || size == 0 && squares.get(lane) < CAME_BACK
                ? 0
                : Math.sqrt(after.get(lane)) / (size + Math.sqrt(squares.get(lane)));
        starting.set(lane, 0);
        before.set(lane, after.get(lane));
    }
}
