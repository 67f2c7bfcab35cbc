package dev.reprise.solve.path;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.SetGrams;
import dev.reprise.device.Stage;
import dev.reprise.device.Steps;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.method.RestartedSteps;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives every lane its next proposal, all on the device: it chooses each response's working set, makes the quadratic models
 * on it, and takes restarted steps. It is recorded once for a size of set.
 */
final class SetSolver implements AutoCloseable {
    private static final int SMALLEST_SET = 64;

    /** The power method's estimate is low by about this much. */
    private static final double STEP_MARGIN = 1.1;

    private static final int POWER_ROUNDS = 4;
    private static final int POWER_STEPS = 3;

    /** How the models are held. {@code gramWidth} lanes share a Gram matrix; at 0 there are none, and steps use the data. */
    record Plan(int size, int gramWidth, boolean single, int testsPerLaunch) {}

    final Plan plan;

    /** The columns that a response must keep; whether a lane's model is still short of its aim; and its step's d·H·d. */
    final Field members;

    final Field live;
    final @Nullable Field modelled;
    private final PathLanes path;
    private final Steps steps = new Steps();
    private final RegressionOracle oracle;
    private final Field source = steps.input();
    private final Field aim = steps.input();
    private final Field stiffness = steps.input();
    private final Block columns;
    private final Expr chosen;
    private final FoldScaling scaling;
    private final @Nullable SetGrams grams;
    private @Nullable Batch batch;

    SetSolver(PathLanes path, Plan plan) {
        this.path = path;
        this.plan = plan;
        oracle = path.bind(steps);
        Block x = steps.shared(path.points);
        Block gradient = steps.shared(path.gradients);
        Block proposal = steps.shared(path.proposals);
        steps.move(x, x, source);
        steps.move(gradient, gradient, source);
        steps.set(proposal, x);
        Stage.Choose choice =
                steps.choose(scores(x, gradient), path.window, whole() ? plan.size : SMALLEST_SET, plan.size);
        columns = choice.output();
        chosen = columns.plus(1);
        Expr place = columns.max(Expr.of(0));
        scaling = new FoldScaling(steps, path.scaling, oracle.lanes().lane().fold(), place, steps::hold);
        grams = plan.gramWidth == 0
                ? null
                : path.device.algebra().setGrams(plan.size, plan.gramWidth, path.lanes / plan.gramWidth, plan.single);

        RestartedSteps method = new RestartedSteps(
                steps,
                new RestartedSteps.Model(
                        steps.hold(chosen.choose(x.gather(place), Expr.of(0))),
                        steps.hold(chosen.choose(gradient.gather(place), Expr.of(0))),
                        scaling.penalty(oracle.lambda())),
                aim.nonZero());
        steps.endPhase();

        UnaryOperator<Expr> hessian = hessian(x);
        UnaryOperator<Expr> curvature = d -> hessian.apply(d).times(stiffness);
        Field largest = largestEigenvalue(hessian);
        steps.endPhase();

        method.advance(curvature, plan.testsPerLaunch, Expr.of(1 / STEP_MARGIN).over(largest.times(stiffness)));
        Field bend = method.stopWithin(curvature, aim, oracle.nullObjective());
        steps.endPhase();

        steps.scatter(method.x, columns, proposal);
        members = steps.report(choice.members());
        live = steps.report(method.live);
        modelled = path.loss.curvatureVaries() ? steps.report(bend.over(stiffness)) : null;
    }

    /** Whether the set is every column, and so never changes. */
    boolean whole() {
        return plan.size >= path.problems.dimension();
    }

    /** A lane's worst violator is always taken, or those of a smaller penalty could crowd it out for good. */
    private Expr scores(Block x, Block gradient) {
        Expr size = oracle.penalty().magnitude(x);
        Block score = steps.hold(size.choose(Expr.of(0), oracle.penalty().score(gradient)));
        Expr worst = steps.largest(score).max(Expr.of(Math.nextUp(0.5)));
        Expr member =
                size.plus(oracle.penalty().smooth()).plus(worst.minus(score).choose(Expr.of(0), Expr.of(1)));
        return oracle.lanes()
                .tables()
                .units()
                .choose(aim.choose(member.choose(Expr.of(2), score), Expr.of(0)), Expr.of(-1));
    }

    private UnaryOperator<Expr> hessian(Block x) {
        if (path.loss.outputs() > 1) {
            UnaryOperator<Expr> whole = path.loss.hessian(oracle.lanes(), x);
            Block spread = steps.state(x.rows());
            steps.set(spread, Expr.of(0));
            return d -> {
                steps.scatter(d, columns, spread);
                return chosen.choose(steps.hold(whole.apply(spread)).gather(columns.max(Expr.of(0))), Expr.of(0));
            };
        }
        DeviceMatrix matrix = path.loss.rows().resident().matrix();
        Block weights = steps.hold(Expr.rowNumber(matrix.rows())
                .times(0)
                .plus(path.loss
                        .rowCurvatures(oracle.lanes(), x)
                        .times(oracle.lanes().share())));
        Block centres = steps.hold(chosen.choose(scaling.centres(), Expr.of(0)));
        Block units = steps.hold(chosen.choose(scaling.units(), Expr.of(0)));
        SetGrams own = grams;
        if (own != null) {
            steps.fill(own, matrix, columns, centres, units, weights);
            return d -> own.times(steps, d);
        }
        // An intercept's column is all ones, which is a column of zeros with a centre of −1.
        Expr isIntercept = columns.plus(1 - matrix.columns());
        Block shifts = steps.hold(isIntercept.choose(Expr.of(-1), centres));
        Block spread = steps.state(matrix.columns());
        steps.set(spread, Expr.of(0));
        return d -> {
            Block beta = steps.hold(d.times(units));
            Field shift = steps.sum(beta.times(shifts));
            steps.scatter(beta, columns, spread);
            Block bent = steps.hold(matrix.times(steps, spread).minus(shift).times(weights));
            Field total = steps.sum(bent);
            Expr product = steps.hold(matrix.transposedTimes(steps, bent))
                    .gather(columns.clamp(Expr.of(0), Expr.of(matrix.columns() - 1)));
            return isIntercept
                    .choose(Expr.of(0), product)
                    .minus(shifts.times(total))
                    .times(units);
        };
    }

    private Field largestEigenvalue(UnaryOperator<Expr> hessian) {
        Block vector = steps.state(plan.size);
        Field growth = steps.computed();
        steps.set(
                vector,
                steps.column(new SplittableRandom(1).doubles(plan.size, -0.5, 1).toArray()));
        steps.repeat(POWER_ROUNDS, () -> {
            Expr before = vector;
            for (int k = 1; k < POWER_STEPS; k++) {
                before = steps.hold(hessian.apply(before));
            }
            Block after = steps.hold(hessian.apply(before));
            Expr length = steps.norm(after);
            steps.set(growth, length.over(steps.norm(before)));
            steps.set(vector, after.over(length));
        });
        return growth;
    }

    /** Returns false if there is no room. */
    boolean open() {
        batch = steps.lanesThatFit(path.device, path.lanes, 0) < path.lanes
                ? null
                : steps.open(path.device, path.lanes);
        return batch != null;
    }

    /** A lane first takes the point of the lane {@code from}, unless that is negative. With an aim of 0 it takes no steps. */
    void set(int lane, int problem, int from, double ownAim, double ownStiffness) {
        oracle.assign(lane, problem);
        source.set(lane, from);
        aim.set(lane, ownAim);
        stiffness.set(lane, ownStiffness);
    }

    /** Returns the steps that were taken. */
    int solve(boolean newModels, int launches) {
        requireNonNull(batch).run(path.lanes, new int[] {1, newModels ? 1 : 0, launches});
        return launches * plan.testsPerLaunch * RestartedSteps.STEPS_PER_TEST;
    }

    @Override
    public void close() {
        Stream.ofNullable(batch).forEach(Batch::close);
        Stream.ofNullable(grams).forEach(SetGrams::close);
    }
}
