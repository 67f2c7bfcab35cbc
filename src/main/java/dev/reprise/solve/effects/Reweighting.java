package dev.reprise.solve.effects;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.glm.Family;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import java.util.Arrays;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Newton's method for one target of a family whose curvature varies: each step is weighted least squares on what the factors leave. */
final class Reweighting implements AutoCloseable {
    private static final int MOST_STEPS = 200;
    private static final int MOST_HALVINGS = 30;
    private static final int IDLE_STEPS = 4;

    /** A step that lowers the predictors of some zeros by about 1, and moves no others by more than this, could be taken for ever. */
    private static final double STILL = 1e-6;

    /** A point, with its rows' predictors. Its price is its penalty, summed as the loss is; or infinite, if the predictors are only a guess. */
    record State(double[] coefficients, double[] means, double[] others, double[] predictors, double price) {
        static State guessed(double[] predictors) {
            return new State(new double[0], new double[0], new double[0], predictors, Double.POSITIVE_INFINITY);
        }

        /** The penalty is convex, so the price is a bound. */
        State halfwayTo(State other) {
            BinaryOperator<double[]> mean = (one, two) -> Vectors.of(one.length, k -> (one[k] + two[k]) / 2);
            return new State(
                    mean.apply(coefficients, other.coefficients),
                    mean.apply(means, other.means),
                    mean.apply(others, other.others),
                    mean.apply(predictors, other.predictors),
                    (price + other.price) / 2);
        }

        State priced(double other) {
            return new State(coefficients, means, others, predictors, other);
        }
    }

    /** The summed loss and held-out error at some predictors, and the least-squares problem of a step from there. */
    record Terms(double loss, double heldOut, double[] weights, double[] targets) {}

    /** The answer to that problem. Its price follows from the squares that it leaves, and its certificate from the length of the step. */
    record Step<T>(double[] coefficients, DoubleUnaryOperator price, DoubleUnaryOperator certificate, T detail) {}

    /** {@code stride} is the last step's length, over what the factors left of its target. */
    interface Inner<T> {
        Step<T> solve(Projection projection, double stride);
    }

    /** The caller closes the last step's projection. {@code runaway} has the columns that separate some zeros, if any do. */
    record Reached<T>(
            State state,
            Terms terms,
            Projection projection,
            T detail,
            double certificate,
            long rounds,
            int[] runaway) {}

    private final Design design;
    private final double[] target;
    private final double[] weights;
    private final double[] offsets;
    private final boolean wide;
    private final Batch batch;
    private final Block predictors;
    private final Block curvatures;
    private final Block working;
    private final Field expected;
    private final Field loss;
    private final Field heldOut;

    /** What the stated objective has beyond the summed loss and the price. */
    final double constant;

    /** The last projection's effects, from which the next starts. */
    private double[][] warm = new double[0][];

    /** The objective's constant is summed over the {@code given} weights, of which some may have been dropped. */
    Reweighting(
            Design design,
            Family family,
            double[] target,
            double[] given,
            double[] weights,
            Residuals.@Nullable Judged judged,
            boolean wide) {
        this.design = design;
        this.target = target;
        this.weights = weights;
        this.wide = wide;
        offsets = requireNonNullElse(design.panel.offsets(), new double[target.length]);
        Steps steps = new Steps();
        predictors = steps.state(target.length);
        expected = steps.input();
        Expr y = steps.column(target);
        Expr weight = steps.column(weights);
        Family.Terms terms = family.at(predictors, y);
        Expr curvature = family.curvature(predictors, expected.choose(family.mean(predictors), y));
        curvatures = steps.hold(weight.choose(curvature.times(weight), Expr.of(0)));
        working = steps.hold(predictors
                .minus(steps.column(offsets))
                .minus(weight.choose(terms.slope().over(curvature), Expr.of(0))));
        loss = steps.report(steps.sum(weight.choose(terms.loss().times(weight), Expr.of(0))));

        heldOut = steps.report(
                judged == null
                        ? Expr.of(0)
                        : steps.sum(judged.measure()
                                .of(steps, family, 1, predictors, y)
                                .times(steps.column(judged.weights()))));
        batch = steps.open(design.context.device(), 1);
        constant = constant(design.context.device(), family, target, given);
    }

    /** For counts: halfway between each and the fit that scaling the levels to their totals, one factor after another, gives it. */
    State guess() {
        double[] means = Vectors.of(target.length, i -> Math.exp(Math.max(-300, Math.min(300, offsets[i]))));
        for (Category factor : design.panel.absorbed()) {
            int[] codes = factor.codes().ofRow();
            double[] ratios = Vectors.over(
                    factor.codes().totals(Vectors.times(weights, target)),
                    factor.codes().totals(Vectors.times(weights, means)));
            Arrays.setAll(means, i -> means[i] * ratios[codes[i]]);
        }
        return State.guessed(Vectors.of(
                means.length, i -> weights[i] == 0 ? offsets[i] : Math.log((means[i] + target[i]) / 2)));
    }

    /** With the curvatures that the model {@code expects}, or with the true ones. */
    Terms at(double[] point, boolean expects) {
        batch.write(predictors, 0, point);
        expected.set(0, expects ? 1 : 0);
        batch.run(1);
        return new Terms(loss.get(0), heldOut.get(0), batch.read(curvatures, 0, 1)[0], batch.read(working, 0, 1)[0]);
    }

    private static double constant(Device device, Family family, double[] target, double[] weights) {
        Steps steps = new Steps();
        Block y = steps.state(target.length);
        Field sum = steps.report(steps.sum(family.constant(y).times(steps.column(weights))));
        try (Batch batch = steps.open(device, 1)) {
            batch.write(y, 0, target);
            batch.run(1);
            return sum.get(0);
        }
    }

    Projection projection(Terms terms) {
        return new Projection(design, terms.weights, new double[][] {terms.targets}, null, warm, wide, 1);
    }

    <T> Reached<T> solve(State start, double aim, Inner<T> inner) {
        State state = start;
        Terms terms = at(state.predictors, false);
        double stride = 1;
        double least = Double.POSITIVE_INFINITY;
        long rounds = 0;
        for (int step = 1, idle = 0; ; step++) {
            Projection projection = projection(terms);
            Step<T> found = inner.solve(projection, stride);
            warm = projection.effects;
            State next = stepped(projection, found);
            double[] moved = difference(next.predictors, state.predictors);
            double length =
                    Math.sqrt(Kernels.fastest().dot(Vectors.times(moved, terms.weights), moved, 0, moved.length));
            double certificate = Math.min(1, found.certificate.applyAsDouble(length));
            int[] runaway = runaway(moved, state, next);
            double before = terms.loss + state.price;
            terms = at(next.predictors, false);
            for (int k = 0;
                    k < MOST_HALVINGS && certificate > aim && !(terms.loss + next.price <= before * (1 + 1e-9));
                    k++) {
                next = state.halfwayTo(next);
                terms = at(next.predictors, false);
            }
            idle = certificate < least / 1.2 || terms.loss + next.price < before * (1 - 1e-12) ? 0 : idle + 1;
            least = Math.min(least, certificate);
            stride = length / Slopes.scale(projection, 0);
            state = next;
            rounds += 1 + projection.steps();
            design.context.watch().countRound();
            if (certificate <= aim
                    || runaway.length > 0
                    || idle == IDLE_STEPS
                    || step == MOST_STEPS
                    || rounds >= design.context.maxRounds()
                    || design.context.watch().stop() != null) {
                return new Reached<>(state, terms, projection, found.detail, certificate, rounds, runaway);
            }
            projection.close();
        }
    }

    private State stepped(Projection projection, Step<?> step) {
        Combination fit = projection.residual(0, step.coefficients);
        projection.residuals.sweep(List.of(fit), false);
        double[] left = projection.residuals.rows(1)[0];
        double[] aims = projection.targets[0];
        return new State(
                step.coefficients,
                projection.residuals.means(1)[0],
                fit.effects(),
                Vectors.of(left.length, i -> offsets[i] + aims[i] - left[i]),
                step.price.applyAsDouble(projection.residuals.squares(0)));
    }

    private static double[] difference(double[] to, double[] from) {
        double[] moved = to.clone();
        Kernels.scalar().addScaled(moved, -1, from, 0, moved.length);
        return moved;
    }

    /** Where only effects run away, the slopes still have a limit. */
    private int[] runaway(double[] moved, State from, State to) {
        boolean separates = Double.isFinite(from.price)
                && !design.panel.absorbed().isEmpty()
                && IntStream.range(0, moved.length)
                        .allMatch(i -> weights[i] == 0 || (target[i] > 0 ? Math.abs(moved[i]) : moved[i]) <= STILL)
                && IntStream.range(0, moved.length).anyMatch(i -> weights[i] > 0 && moved[i] < -0.5);
        return IntStream.range(0, separates ? to.coefficients.length : 0)
                .filter(j -> Math.abs(to.coefficients[j] - from.coefficients[j]) * design.deviations[j] > 100 * STILL)
                .toArray();
    }

    /** How a fit ended, with a warning if it has no optimum. */
    Iterate iterate(Reached<?> reached, int number, Evidence evidence, double objective) {
        Labels labels = design.panel.data().labels();
        Iterate iterate = new Iterate(number, reached.state.coefficients, evidence)
                .withObjective(objective)
                .withCertificate(reached.certificate)
                .after(Work.steps(reached.rounds));
        if (reached.runaway.length == 0) {
            return design.context.stopped(iterate);
        }
        design.context
                .remarks()
                .warn(
                        "the zeros of '" + labels.targets().get(number) + "' are partly separable by the effects and "
                                + labels.describe(reached.runaway)
                                + ", so no finite fit is best and the coefficients only grow; drop those columns or their rows, or give them a penalty");
        return iterate.ended(Ending.UNBOUNDED);
    }

    @Override
    public void close() {
        batch.close();
    }
}
