package dev.reprise.glm;

import dev.reprise.device.Block;
import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Speeds;
import dev.reprise.device.Steps;
import java.nio.DoubleBuffer;
import java.nio.IntBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Rows in one device's memory. {@code folds} holds each row's fold. */
public record DeviceRows(
        DeviceMatrix matrix,
        int bytesPerEntry,
        double[][] targets,
        double @Nullable [] weights,
        double @Nullable [] folds,
        Cache cache)
        implements Rows {
    @Override
    public Sums pass(Steps steps, Family family, Expr beta, Expr shift, Lane lane, boolean withTarget) {
        Expr predictors = matrix.times(steps, beta).minus(shift);
        Family.Terms terms = family.at(predictors, withTarget ? target(steps, lane) : Expr.of(0));
        Expr weight = training(steps, lane);
        Block slopes = steps.hold(terms.slope().times(weight));
        return new Sums(
                steps.sum(terms.loss().times(weight)),
                steps.sum(slopes),
                heldOut(steps, lane, terms.heldOut()),
                terms.forGap().stream()
                        .<Expr>map(term -> steps.sum(term.times(weight)))
                        .toList(),
                matrix.transposedTimes(steps, slopes),
                predictors);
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
    public Speeds speeds(Device device) {
        return device.speeds();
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

    private Expr heldOut(Steps steps, Lane lane, Expr loss) {
        return folds == null
                ? Expr.of(0)
                : steps.sum(weight(steps).minus(training(steps, lane)).times(loss));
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
        return new DeviceRows(matrix.select(columns), bytesPerEntry, targets, weights, folds, new Cache(false));
    }

    @Override
    public void close() {
        matrix.close();
    }
}
