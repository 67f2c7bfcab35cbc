package dev.reprise.glm;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import dev.reprise.device.VectorMap;
import dev.reprise.matrix.Vectors;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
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

    /** What a family sees of an image. */
    Expr predictors(Steps steps, Family family, Expr image) {
        Expr predictors = offsets == null ? image : image.plus(steps.column(offsets));
        if (!family.sharesOutputs()) {
            return predictors;
        }
        Block held = steps.hold(predictors);
        Expr lowered = held.minus(steps.runLargest(held, outputs.count()));
        return steps.hold(lowered.minus(
                steps.runSums(lowered.exp(), outputs.count()).plus(-1).log1p()));
    }

    @Override
    public Sums pass(Steps steps, Family given, Expr beta, Expr shift, Lane lane, boolean withTarget) {
        Expr image = image(steps, beta, shift);
        Expr weight = training(steps, lane);
        if (bending != null) {
            Block bent = steps.hold(bend(steps, bending.shared, weight, image));
            return new Sums(
                    Expr.of(0),
                    outputs.sums(steps, bent),
                    Expr.of(0),
                    List.of(),
                    matrix.transposedTimes(steps, bent),
                    null,
                    null);
        }
        Family family = given.inLanes(steps, lane.target());
        Expr predictors = withTarget ? predictors(steps, family, image) : image;
        Expr target = withTarget ? target(steps, lane) : Expr.of(0);
        Family.Terms terms = family.at(predictors, target);
        Block slopes = steps.hold(terms.slope().times(weight));
        UnaryOperator<Expr> sums = term ->
                family.sharesOutputs() ? steps.sum(term.times(weight)) : outputs.sums(steps, term.times(weight));
        return new Sums(
                sums.apply(terms.loss()),
                outputs.sums(steps, slopes),
                folds == null
                        ? Expr.of(0)
                        : steps.sum(weight(steps)
                                .minus(weight)
                                .times(host.measure().of(steps, family, outputs.count(), predictors, target))),
                Stream.concat(
                                terms.forGap().stream().map(sums),
                                Stream.of(target)
                                        .filter(unused -> family.sharesOutputs())
                                        .map(each -> outputs.sums(steps, each.times(weight))))
                        .toList(),
                matrix.transposedTimes(steps, slopes),
                image,
                predictors);
    }

    /** The Hessian in the predictors, times a change of them. */
    Expr bend(Steps steps, boolean shared, Expr curvatures, Expr change) {
        if (!shared) {
            return change.times(curvatures);
        }
        Block totals = steps.runSums(curvatures, outputs.count());
        UnaryOperator<Block> centred = values -> steps.hold(values.minus(
                steps.runSums(values.times(curvatures), outputs.count()).over(totals)));
        // Where one output has nearly all the weight, the first mean's rounding would swamp the others.
        return centred.apply(centred.apply(steps.hold(change))).times(curvatures);
    }

    /** Each row's weight in the Hessian. */
    Expr curvatures(Steps steps, Family family, Lane lane, Expr image) {
        return family.inLanes(steps, lane.target())
                .curvature(predictors(steps, family, image), target(steps, lane))
                .plus(image.times(0))
                .times(training(steps, lane));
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
        return device.speeds();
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
        if (folds == null || request.fold() == 0) {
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
}
