package dev.reprise.solve.effects;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Operator;
import dev.reprise.device.Steps;
import dev.reprise.glm.Measure;
import dev.reprise.glm.family.Gaussian;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Sweeps combinations, a lane for each, and measures what is left of them. */
final class Residuals implements AutoCloseable {
    private static final int MOST_LANES = 48;

    /**
     * What a sweep found.
     *
     * @param taken the squares of the means, whose rounding the residuals share
     * @param crossed the residuals' weighted products with the columns, if those were asked for
     */
    record Measured(double squares, double taken, double heldOut, double[] sums, double[] crossed) {}

    /** A lane's combination, as a batch records it. */
    static final class Lanes {
        final Demeaning.Swept swept;
        final Block effects;
        private final Block coefficients;
        private final Field target;
        private final Field weighted;

        /** Without {@code columns}, the combinations have only targets. */
        Lanes(Steps steps, Design design, Demeaning.Weights weights, @Nullable Operator columns, double[][] targets) {
            coefficients = steps.state(columns == null ? 1 : columns.columns());
            effects = steps.state(design.factors.width());
            target = steps.input();
            weighted = steps.input();
            Expr values = columns == null
                    ? Expr.rowNumber(weights.rows().length).times(0)
                    : columns.times(steps, coefficients);
            swept = design.demeaning.sweep(
                    steps, weights, new Demeaning.Values(values, targets, target), effects, weighted);
        }

        void load(Batch batch, List<Combination> wave, boolean timesWeights) {
            batch.write(coefficients, 0, wave.stream().map(Combination::columns).toArray(double[][]::new));
            batch.write(effects, 0, wave.stream().map(Combination::effects).toArray(double[][]::new));
            for (int lane = 0; lane < wave.size(); lane++) {
                target.set(lane, wave.get(lane).target());
                weighted.set(lane, timesWeights ? 1 : 0);
            }
        }
    }

    /** The weights of the rows that are held out, and what is measured on them. */
    record Judged(double[] weights, Measure measure) {}

    final int width;
    private final Lanes lanes;
    private final Batch batch;
    private final Block residuals;
    private final Block means;
    private final Block sums;
    private final Block crossed;
    private final Field squares;
    private final Field taken;
    private final Field heldOut;

    Residuals(
            Design design,
            Demeaning.Weights weights,
            @Nullable Operator columns,
            double[][] targets,
            @Nullable Judged judged,
            int wanted) {
        Steps steps = new Steps();
        lanes = new Lanes(steps, design, weights, columns, targets);
        residuals = steps.hold(lanes.swept.residuals());
        means = steps.hold(lanes.swept.means());
        sums = steps.hold(lanes.swept.sums());

        Expr ofMeans = steps.sum(means.squared().over(steps.column(weights.inverses())));
        Expr error = judged == null
                ? Expr.of(0)
                : steps.sum(judged.measure
                        .of(steps, new Gaussian(), 1, residuals, Expr.of(0))
                        .times(steps.column(judged.weights)));
        steps.endPhase();
        Expr products = columns == null ? sums : columns.transposedTimes(steps, residuals);
        // The residuals' sum is only rounding, but nearly dependent columns would blow it up.
        crossed = steps.hold(
                columns == null || design.means.length == 0
                        ? products
                        : products.minus(steps.column(design.means).times(steps.sum(residuals))));
        steps.endPhase();
        squares = steps.report(lanes.swept.squares());
        taken = steps.report(ofMeans);
        heldOut = steps.report(error);
        width = lanesThatFit(steps, design, wanted);
        batch = steps.open(design.context.device(), width);
    }

    static int lanesThatFit(Steps steps, Design design, int wanted) {
        return steps.lanesThatFit(design.context.device(), Math.min(wanted, MOST_LANES), 0);
    }

    /** For a wave of at most {@link #width}. With {@code crossing} its rows are weighted, and no held-out error is measured. */
    void sweep(List<Combination> wave, boolean crossing) {
        lanes.load(batch, wave, crossing);
        batch.run(wave.size(), new int[] {1, crossing ? 1 : 0});
    }

    /** For any number. */
    List<Measured> measure(List<Combination> all, boolean crossing) {
        List<Measured> found = new ArrayList<>();
        for (int first = 0; first < all.size(); first += width) {
            int count = Math.min(width, all.size() - first);
            sweep(all.subList(first, first + count), crossing);
            double[][] levels = batch.read(sums, 0, count);
            double[][] products = crossing ? batch.read(crossed, 0, count) : new double[count][0];
            for (int lane = 0; lane < count; lane++) {
                found.add(new Measured(
                        squares.get(lane), taken.get(lane), heldOut.get(lane), levels[lane], products[lane]));
            }
        }
        return found;
    }

    /** These three are of the last wave. */
    double squares(int lane) {
        return squares.get(lane);
    }

    double[][] means(int count) {
        return batch.read(means, 0, count);
    }

    double[][] rows(int count) {
        return batch.read(residuals, 0, count);
    }

    @Override
    public void close() {
        batch.close();
    }
}
