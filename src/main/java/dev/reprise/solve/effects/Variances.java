package dev.reprise.solve.effects;

import dev.reprise.device.Algebra;
import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.Store;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Codes;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The variances of some estimates, before any correction for a small sample. Each is a lane, which follows the influence of every row on its estimate. */
final class Variances {
    /** Where no column's variance is inflated by more than this, the factor's own inverse has all the digits that matter. */
    private static final double MILD_INFLATION = 1e5;

    /** So much of each slope, and of the weighted mean of the rows' working targets. */
    record Estimate(double[] slopes, double mean) {}

    private final Projection projection;
    private final Design design;
    private final List<Estimate> estimates;
    private final double total;

    /** H⁻¹ times each estimate's slopes. */
    private final double[][] directions;

    /** For errors that all have a variance of one over their weight. */
    final double[] classical;

    Variances(Projection projection, FetchedFactor factor, List<Estimate> estimates) {
        this.projection = projection;
        this.estimates = estimates;
        design = projection.design;
        total = Arrays.stream(projection.weights.rows()).sum();
        directions = estimates.stream().map(each -> factor.solve(each.slopes)).toArray(double[][]::new);
        classical = Vectors.of(directions.length, k -> dot(directions[k], estimates.get(k).slopes));
        double[] inverse = factor.inverseDiagonal();
        if (IntStream.range(0, inverse.length)
                .anyMatch(j -> inverse[j] * projection.sizes[j] * projection.sizes[j] > MILD_INFLATION)) {
            refine(factor);
        }
        Arrays.setAll(classical, k -> classical[k] + Math.pow(estimates.get(k).mean, 2) / total);
    }

    private static double dot(double[] one, double[] other) {
        return Kernels.fastest().dot(one, other, 0, one.length);
    }

    /** With B·a measured on the rows, 2·g·a − ‖B·a‖² has only the square of a's error. */
    private void refine(FetchedFactor factor) {
        List<Residuals.Measured> found = projection.residuals.measure(
                Arrays.stream(directions).map(projection::of).toList(), true);
        for (int k = 0; k < directions.length; k++) {
            classical[k] = 2 * classical[k] - found.get(k).squares();
            double[] unmet = estimates.get(k).slopes.clone();
            Kernels.scalar().addScaled(unmet, -1, projection.products(found.get(k)), 0, unmet.length);
            Kernels.scalar().addScaled(directions[k], 1, factor.solve(unmet), 0, unmet.length);
        }
    }

    /**
     * The sandwich of a fit's residuals: for each row by itself, or for one or two ways to cluster them. Two ways count the rows that share both once, by subtraction.
     * That can leave directions with a negative variance, which are then given none.
     */
    double[] robust(Combination fit, List<Codes> ways) {
        List<Codes> all = ways.size() < 2
                ? ways
                : List.of(ways.get(0), ways.get(1), ways.get(0).crossed(ways.get(1)));
        Device device = design.context.device();
        try (Store residuals = residuals(fit);
                DeviceMatrix clusters = all.isEmpty() ? null : device.load(Codes.indicators(all))) {
            Steps steps = new Steps();
            Residuals.Lanes lanes =
                    new Residuals.Lanes(steps, design, projection.weights, design.columns, new double[0][]);
            Field level = steps.input();
            Expr residual = steps.table(residuals).pick(Expr.of(0));
            Expr weighted = lanes.swept.residuals();
            Expr influence = (estimates.stream().allMatch(each -> each.mean == 0)
                            ? weighted
                            : weighted.plus(level.times(steps.column(projection.weights.rows()))))
                    .times(residual);
            Expr sums = clusters == null ? influence : clusters.transposedTimes(steps, influence);
            Expr signed = ways.size() < 2
                    ? sums
                    : Expr.rowNumber(sums.rows())
                            .plus(1 - ways.get(0).levels() - ways.get(1).levels())
                            .choose(sums.negated(), sums);
            Field variance = steps.report(steps.sum(signed.times(sums)));
            Covariances whole = clusters == null || ways.size() < 2
                    ? null
                    : new Covariances(steps, clusters.times(steps, signed).times(residual), lanes.effects);
            double[] variances = new double[directions.length];
            int width = Residuals.lanesThatFit(steps, design, variances.length);
            try (Batch batch = steps.open(device, width)) {
                for (int first = 0; first < variances.length; first += width) {
                    int count = Math.min(width, variances.length - first);
                    lanes.load(
                            batch,
                            Arrays.stream(directions, first, first + count)
                                    .map(projection::of)
                                    .toList(),
                            true);
                    for (int lane = 0; lane < count; lane++) {
                        level.set(lane, estimates.get(first + lane).mean / total);
                    }
                    batch.run(count);
                    System.arraycopy(variance.values(), 0, variances, first, count);
                    if (whole != null) {
                        whole.take(batch, count);
                    }
                }
            }
            return whole == null ? variances : whole.mended(variances);
        }
    }

    /** They stay on the device. */
    private Store residuals(Combination fit) {
        Device device = design.context.device();
        Store store = device.algebra().store(projection.weights.rows().length, 1);
        Steps steps = new Steps();
        Residuals.Lanes lanes = new Residuals.Lanes(
                steps, design, projection.weights, design.columns, new double[][] {projection.targets[fit.target()]});
        steps.set(steps.shared(store), lanes.swept.residuals());
        try (Batch batch = steps.open(device, 1)) {
            lanes.load(batch, List.of(new Combination(fit.columns(), 0, fit.effects())), false);
            batch.run(1);
        }
        return store;
    }

    /** The whole matrix, whose column for an estimate is the others' influences against that one's cluster sums. */
    private final class Covariances {
        private final Block crossed;
        private final Block sums;
        private final Field totals;
        private final List<double[]> columns = new ArrayList<>();

        Covariances(Steps steps, Expr back, Expr effects) {
            Expr weight = steps.column(projection.weights.rows());
            Demeaning.Swept swept = design.demeaning.sweep(steps, projection.weights, back, effects.times(0));
            crossed = steps.hold(design.columns.transposedTimes(steps, swept.residuals()));
            sums = steps.hold(swept.sums());
            totals = steps.report(steps.sum(back.times(weight)));
        }

        void take(Batch batch, int count) {
            double[][] products = batch.read(crossed, 0, count);
            double[][] levels = batch.read(sums, 0, count);
            for (int lane = 0; lane < count; lane++) {
                double[] against = projection.products(products[lane], levels[lane]);
                double mean = totals.get(lane) / total;
                columns.add(
                        Vectors.of(directions.length, k -> dot(directions[k], against) + estimates.get(k).mean * mean));
            }
        }

        double[] mended(double[] variances) {
            Device device = design.context.device();
            try (DeviceMatrix matrix = device.load(Matrix.of(columns.toArray(double[][]::new), variances.length))) {
                Algebra.Eigen eigen = device.algebra().eigen(matrix);
                double[][] vectors = device.algebra().fetch(eigen.vectors());
                eigen.vectors().close();
                double noise = 1e-14 * Math.sqrt(Vectors.squaredNorm(eigen.values()));
                double[] lifts = Arrays.stream(eigen.values())
                        .map(value -> value < -noise ? -value : 0)
                        .toArray();
                if (Vectors.squaredNorm(lifts) > 0) {
                    design.context
                            .remarks()
                            .warn(
                                    "the two ways of Dataset.cluster() gave some combination of the estimates a negative variance, which was raised to 0; there may be too few clusters");
                }
                return Vectors.of(
                        variances.length,
                        k -> Math.max(0, variances[k] + dot(Vectors.times(vectors[k], lifts), vectors[k])));
            }
        }
    }
}
