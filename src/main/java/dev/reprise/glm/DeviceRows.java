package dev.reprise.glm;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Outputs;
import dev.reprise.device.Speeds;
import dev.reprise.device.StackedMatrix;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Rows in one device's memory. With several outputs, every array has a value for each output of each row.
 *
 * @param folds each row's fold
 * @param bending set where the weights are a loss's curvatures, and the rows stand for its Hessian
 */
public record DeviceRows(
        Device device,
        DeviceMatrix matrix,
        Observations host,
        double[][] targets,
        double @Nullable [] weights,
        double @Nullable [] folds,
        double @Nullable [] offsets,
        Outputs outputs,
        Cache cache,
        @Nullable Bending bending)
        implements Rows {
    /** A rough Hessian leaves out the rows that weigh less than this share of the mean. */
    private static final double NEGLIGIBLE = 0.03;

    record Bending(boolean shared, boolean rough) {}

    static DeviceRows of(Device device, DeviceMatrix loaded, Observations host, Cache cache) {
        int[] folds = host.folds();
        return new DeviceRows(
                device,
                loaded,
                host,
                host.targets(),
                host.weights(),
                folds == null ? null : Arrays.stream(folds).asDoubleStream().toArray(),
                host.offsets(),
                Outputs.ONE,
                cache,
                null);
    }

    @Override
    public DeviceRows stacked(int count) {
        int length = Math.multiplyExact(matrix.rows(), count);
        int stacks = targets.length / count;
        return new DeviceRows(
                device,
                StackedMatrix.of(device, host.matrix(), matrix, count),
                host,
                IntStream.range(0, stacks)
                        .mapToObj(t -> Vectors.of(length, k -> targets[k % count * stacks + t][k / count]))
                        .toArray(double[][]::new),
                stretched(weights, count),
                stretched(folds, count),
                stretched(offsets, count),
                Outputs.inTurn(device, count, length),
                new Cache(false),
                null);
    }

    private static double @Nullable [] stretched(double @Nullable [] values, int count) {
        return values == null ? null : Vectors.stretched(values, count);
    }

    /** The matrix of one output. */
    public DeviceMatrix plain() {
        return matrix instanceof StackedMatrix stack ? stack.plain() : matrix;
    }

    /** Xβ − shift. */
    Expr image(Steps steps, Expr beta, Expr shift) {
        return matrix.times(steps, beta).minus(outputs.spread(steps, shift));
    }

    /** An image with the rows' offsets. */
    Expr predictors(Steps steps, Expr image) {
        return offsets == null ? image : image.plus(steps.column(offsets));
    }

    Loss loss(Steps steps, Family family, Lane lane) {
        return loss(steps, family, lane, target(steps, lane));
    }

    private Loss loss(Steps steps, Family family, Lane lane, Expr target) {
        return family.inLanes(steps, lane.target())
                .over(new Loss.Observed(steps, outputs, target, training(steps, lane), lane.fold(), host));
    }

    @Override
    public Sums pass(Steps steps, Family family, Expr beta, Expr shift, Lane lane, boolean withTarget) {
        Expr image = image(steps, beta, shift);
        Expr zero = Expr.of(0);
        Expr target = withTarget && bending == null ? target(steps, lane) : zero;
        Loss loss = loss(steps, family, lane, target);
        if (bending != null) {
            Block bent = steps.hold(loss.bend(training(steps, lane), image));
            return new Sums(
                    zero, outputs.sums(steps, bent), zero, List.of(), matrix.transposedTimes(steps, bent), null, null);
        }
        Expr predictors = withTarget ? loss.normalized(predictors(steps, image)) : image;
        Loss.Value value = loss.at(predictors);
        Expr slope = outputs.sums(steps, value.slopes());
        Expr heldOut = folds == null
                ? zero
                : loss.heldOut(predictors, value)
                        .orElseGet(() -> steps.sum(weight(steps)
                                .minus(training(steps, lane))
                                .times(host.measure()
                                        .of(
                                                steps,
                                                family.inLanes(steps, lane.target()),
                                                outputs.count(),
                                                predictors,
                                                target))));
        return new Sums(
                value.loss(),
                slope,
                heldOut,
                value.forGap(),
                matrix.transposedTimes(steps, value.slopes()),
                image,
                predictors);
    }

    /** Each row's weight in the Hessian. */
    Expr curvatures(Steps steps, Family family, Lane lane, Expr image) {
        Loss loss = loss(steps, family, lane);
        return loss.curvatures(loss.normalized(predictors(steps, image)));
    }

    @Override
    public DeviceRows curved(Family family, Place at, boolean rough) {
        Steps steps = new Steps();
        Lane lane = new Lane(steps.input(), steps.input(), steps.input());
        Block beta = steps.state(matrix.columns());
        Expr shift = outputs.count() == 1 ? steps.input() : steps.column(at.shifts());
        try (VectorMap map =
                new VectorMap(device, steps, beta, curvatures(steps, family, lane, image(steps, beta, shift)), 1)) {
            lane.target().set(0, at.target());
            lane.fold().set(0, at.fold());
            if (shift instanceof Field field) {
                field.set(0, at.shifts()[0]);
            }
            return new DeviceRows(
                    device,
                    matrix,
                    host,
                    targets,
                    map.apply(at.beta())[0],
                    null,
                    null,
                    outputs,
                    new Cache(false),
                    new Bending(family.sharesOutputs(), rough));
        }
    }

    @Override
    public DeviceRows resident() {
        return this;
    }

    @Override
    public boolean isResident() {
        return true;
    }

    @Override
    public Speeds speeds(Device unused) {
        return matrix.isStreamed() ? device.streaming().orElseThrow().speeds(host.matrix()) : device.speeds();
    }

    @Override
    public int bytesPerEntry() {
        return host.bytesPerEntry();
    }

    @Override
    public double leastWeight() {
        return offsets != null
                ? 0
                : weights == null
                        ? 1
                        : Arrays.stream(weights)
                                .filter(weight -> weight > 0)
                                .min()
                                .orElse(1);
    }

    Expr target(Steps steps, Lane lane) {
        return steps.constants(targets).pick(lane.target()).minus(lane.centre());
    }

    /** Each row's weight, or 0 where the lane's fold holds it out. */
    Expr training(Steps steps, Lane lane) {
        return folds == null
                ? weight(steps)
                : steps.column(folds).minus(lane.fold()).abs().choose(weight(steps), Expr.of(0));
    }

    private Expr weight(Steps steps) {
        return weights == null ? Expr.of(1) : steps.column(weights);
    }

    @Override
    public List<double[][]> grams(List<GramRequest> requests) {
        return requests.stream().map(this::gram).toList();
    }

    private double[][] gram(GramRequest request) {
        double[] used = weightsOf(request);
        if (bending != null && matrix instanceof StackedMatrix stack) {
            return stack.gram(
                    request.columns(),
                    request.centres(),
                    request.known(),
                    requireNonNull(used),
                    bending.shared,
                    bending.rough && bending.shared ? NEGLIGIBLE : 0);
        }
        Supplier<double[][]> make = () -> matrix.gram(request.columns(), request.centres(), request.known(), used);
        if (!cache.lasting()
                || request.fold() > 0
                || request.known() > 0
                || request.columns().length < matrix.columns()) {
            return make.get();
        }
        return Arrays.stream(cache.keep(
                        "whole Gram matrix",
                        Cache.key(
                                matrix, used, IntBuffer.wrap(request.columns()), DoubleBuffer.wrap(request.centres())),
                        make))
                .map(double[]::clone)
                .toArray(double[][]::new);
    }

    public double @Nullable [] weightsOf(GramRequest request) {
        if (folds == null || request.fold() == 0 && !host.validates()) {
            return weights;
        }
        double[] kept = new double[folds.length];
        for (int i = 0; i < kept.length; i++) {
            kept[i] = (folds[i] == request.fold()) != request.heldOut() ? 0 : weights == null ? 1 : weights[i];
        }
        return kept;
    }

    @Override
    public DeviceRows select(int[] columns) {
        return new DeviceRows(
                device,
                matrix.select(columns),
                host,
                targets,
                weights,
                folds,
                offsets,
                outputs,
                new Cache(false),
                bending);
    }

    @Override
    public void close() {
        matrix.close();
    }

    /** A column of a matrix that is streamed may cost a pass. */
    @Override
    public Rows withoutColumns() {
        return matrix.isStreamed() ? host.with(Matrix.zeros(matrix.rows(), 1)).load(device) : select(new int[1]);
    }

    /** The same rows, with each pass a sum over bands of them. The matrix must be streamed. */
    public Rows inBands() {
        return new SummedRows(new StreamedBands(device.streaming().orElseThrow(), this));
    }
}
