package dev.reprise.solve.path;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.glm.RegressionOracle;
import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Response;
import dev.reprise.glm.RowLoss;
import dev.reprise.problem.Evaluation;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The lanes of some responses, each of which has a window of neighbouring ones. They hold a checked point, its gradient, and
 * the point that is to be checked next. One pass over the whole matrix checks them all, and takes each that is no worse.
 */
final class PathLanes implements AutoCloseable {
    final Device device;
    final RegressionProblems problems;
    final RowLoss loss;
    final FoldScaling.Given scaling;
    final int window;
    final int lanes;
    final Store points;
    final Store gradients;
    final Store proposals;

    /** The highest objective that is taken; whether the lane starts at the null model; and whether its intercepts are then far out. */
    private final Field ceiling;

    private final Field starting;
    private final Field far;
    private final Field measuresNull;
    private boolean farMeasured;
    final Field objective;

    /** Below 0 if the proposal was not taken. */
    final Field certificate;

    final Field heldOut;
    private final Field support;

    /** The change of the gradient along the step, where the curvature varies. */
    final @Nullable Field secant;

    private final RegressionOracle oracle;
    private final Block x;
    private final Batch batch;

    PathLanes(
            Device device,
            RegressionProblems problems,
            RowLoss loss,
            FoldScaling.Given scaling,
            int responses,
            int window,
            double tolerance) {
        this.device = device;
        this.problems = problems;
        this.loss = loss;
        this.scaling = scaling;
        this.window = window;
        lanes = responses * window;
        int dimension = problems.dimension();
        points = device.algebra().store(dimension, lanes);
        gradients = device.algebra().store(dimension, lanes);
        proposals = device.algebra().store(dimension, lanes);

        Steps steps = new Steps();
        oracle = bind(steps);
        ceiling = steps.input();
        starting = steps.input();
        far = steps.input();
        measuresNull = steps.input();
        x = steps.shared(points);
        Block gradient = steps.shared(gradients);
        Block proposal = steps.shared(proposals);
        if (loss.intercepts() > 0) {
            Expr output = Expr.rowNumber(dimension).plus(loss.intercepts() - dimension);
            Expr intercepts = steps.constants(problems.responses().stream()
                            .map(Response::intercepts)
                            .toArray(double[][]::new))
                    .lookUp(output.max(Expr.of(0)), oracle.lanes().response());
            steps.set(
                    proposal,
                    output.plus(1)
                            .min(starting)
                            .choose(far.choose(Expr.of(loss.family().farPredictor()), intercepts), proposal));
        }
        Evaluation at = oracle.evaluate(proposal);
        Expr next = oracle.gradient(at.point());
        Field taken = steps.scalar(
                ceiling.minus(at.objective()).max(Expr.of(tolerance).minus(at.certificate())));
        objective = steps.report(at.objective());
        certificate = steps.report(taken.choose(at.certificate(), Expr.of(-1)));
        secant = loss.curvatureVaries()
                ? steps.report(steps.sum(next.minus(gradient).times(proposal.minus(x))))
                : null;
        heldOut = steps.report(at.heldOut());
        support = steps.report(steps.sum(proposal.nonZero()));
        steps.set(x, taken.choose(proposal, x));
        steps.set(gradient, taken.choose(next, gradient));
        if (loss.intercepts() > 0) {
            Block atNull = (Block) oracle.lanes().tables().nullGradient();
            steps.set(atNull, measuresNull.choose(next, atNull));
        }
        batch = steps.open(device, lanes);
    }

    RegressionOracle bind(Steps steps) {
        return new RegressionOracle(
                steps,
                problems,
                (fold, response) -> new FoldScaling(
                        steps, scaling, fold, Expr.rowNumber(problems.dimension()), UnaryOperator.identity()));
    }

    /** A lane with no ceiling starts at the null model. */
    void set(int lane, int problem, double highest) {
        oracle.assign(lane, problem);
        ceiling.set(lane, highest);
        starting.set(lane, highest == Double.POSITIVE_INFINITY ? 1 : 0);
        measuresNull.set(lane, farMeasured ? 0 : starting.get(lane));
    }

    /** Takes the gradient that dual points are mixed with, where that is not the null model's. */
    void measureFar() {
        Arrays.fill(far.values(), 1);
        batch.run(lanes);
        Arrays.fill(far.values(), 0);
        farMeasured = true;
    }

    void check() {
        batch.run(lanes);
    }

    /** Those of lanes whose last proposal was taken. */
    double[][] nonZeros(int[] chosen) {
        return batch.readNonZeros(
                x,
                chosen,
                Arrays.stream(chosen).map(lane -> (int) support.get(lane)).toArray());
    }

    @Override
    public void close() {
        batch.close();
        List.of(points, gradients, proposals).forEach(Store::close);
    }
}
