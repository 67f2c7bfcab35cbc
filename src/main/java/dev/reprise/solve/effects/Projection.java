package dev.reprise.solve.effects;

import dev.reprise.device.Demeaning;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.FetchedFactor;
import dev.reprise.solve.linear.Normal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What the factors leave of the columns and of some targets, under one set of weights. The columns come first in each list, and then the targets. */
final class Projection implements AutoCloseable {
    /** With several factors, a column is taken to be explained where so little of it is left. Their effects are not known better. */
    static final double EXPLAINED = 1e-10;

    /** An imbalance that steps no longer lower is rounding, if it is at most this far above the estimate of that. */
    private static final double NEAR_FLOOR = 1e6;

    final Design design;
    final Demeaning.Weights weights;
    final double[][] targets;
    final Residuals residuals;
    final int columns;

    /** Those of all the factors but the first. */
    final double[][] effects;

    /** Bounds on how far each is from what is truly left, and the norms of what was cancelled to make it. */
    final double[] errors;

    final double[] sizes;
    final Residuals.Measured[] measured;

    /** Where the columns are too many for a Gram matrix, the rows of each; otherwise empty. */
    final double[][] rows;

    private final LinkSolver solver;

    /** {@code start} has first effects, or is empty. Nothing is known until {@link #refine} has run. */
    Projection(
            Design design,
            double[] weights,
            double[][] targets,
            Residuals.@Nullable Judged judged,
            double[][] start,
            boolean wide,
            int lanes) {
        this.design = design;
        this.weights = design.weigh(weights);
        this.targets = targets;
        columns = design.columns.columns();
        int count = columns + targets.length;
        effects = start.length > 0 ? start.clone() : new double[count][design.factors.width()];
        errors = new double[count];
        sizes = new double[count];
        measured = new Residuals.Measured[count];
        rows = new double[wide ? count : 0][];
        residuals =
                new Residuals(design, this.weights, design.columns, targets, judged, Math.max(lanes, wide ? 1 : count));
        solver = new LinkSolver(design, this.weights, wide ? Math.min(count, DesignMatrix.LANES) : residuals.width);
    }

    long steps() {
        return solver.steps;
    }

    boolean isLinked() {
        return !design.factors.others.isEmpty();
    }

    /** The imbalance, as a share of a column's squares, that keeps the square of its error below another share. */
    double shareFor(double squaredError) {
        return squaredError / solver.links.slack;
    }

    /** Takes each until its imbalance is this share of its squares, or is rounding. */
    void refine(double share) {
        if (rows.length == 0) {
            refine(
                    residuals,
                    share,
                    k -> new Combination(
                            Vectors.of(columns, j -> j == k ? 1 : 0), Math.max(-1, k - columns), effects[k]));
            return;
        }
        // A product with all the columns for each of them would cost far more than the sweep.
        double[][] all = Stream.of(design.host.toColumns(), targets)
                .flatMap(Arrays::stream)
                .toArray(double[][]::new);
        try (Residuals direct = new Residuals(design, weights, null, all, null, all.length)) {
            refine(direct, share, k -> new Combination(new double[1], k, effects[k]));
        }
    }

    private void refine(Residuals sweeps, double share, IntFunction<Combination> combination) {
        double rounding = solver.rounding();
        for (int first = 0; first < effects.length; first += sweeps.width) {
            int[] wave = IntStream.range(first, Math.min(effects.length, first + sweeps.width))
                    .toArray();
            double[] earlier = Vectors.of(wave.length, lane -> Double.POSITIVE_INFINITY);
            for (boolean crossing = rows.length == 0 && !isLinked(), open = true; open; crossing = rows.length == 0) {
                List<Residuals.Measured> found =
                        sweeps.measure(Arrays.stream(wave).mapToObj(combination).toList(), crossing);
                List<LinkSolver.Job> jobs = new ArrayList<>();
                open = false;
                for (int lane = 0; lane < wave.length; lane++) {
                    LinkSolver.Job job = learn(wave[lane], found.get(lane), share, rounding);
                    double imbalance = solver.imbalance(job.sums());
                    boolean stuck = imbalance > earlier[lane] / 4;
                    boolean atFloor = imbalance <= job.floor() * (stuck ? NEAR_FLOOR : 4);
                    errors[wave[lane]] =
                            Math.sqrt(Math.min(job.squares(), imbalance * (atFloor ? 1 : solver.links.slack)));
                    open |= !stuck && imbalance > 4 * job.goal(job.squares()) && solver.mayGoOn();
                    earlier[lane] = imbalance;
                    jobs.add(job);
                }
                if (open) {
                    LinkSolver.Gains gains = solver.solve(jobs);
                    for (int lane = 0; lane < wave.length; lane++) {
                        Kernels.scalar()
                                .addScaled(gains.effects()[lane], 1, effects[wave[lane]], 0, design.factors.width());
                        effects[wave[lane]] = gains.effects()[lane];
                        earlier[lane] = gains.ended() ? earlier[lane] : Double.POSITIVE_INFINITY;
                    }
                }
                open |= rows.length == 0 && !crossing;
            }
            if (rows.length > 0) {
                System.arraycopy(sweeps.rows(wave.length), 0, rows, first, wave.length);
            }
        }
    }

    private LinkSolver.Job learn(int k, Residuals.Measured found, double share, double rounding) {
        double squares = found.squares()
                + found.taken()
                + Kernels.fastest()
                        .dot(Vectors.times(effects[k], solver.links.totals), effects[k], 0, effects[k].length);
        measured[k] = found;
        sizes[k] = Math.sqrt(squares);
        return new LinkSolver.Job(found.sums(), found.squares(), share, rounding * squares);
    }

    boolean isExplained(int k) {
        return Math.sqrt(measured[k].squares()) <= (isLinked() ? EXPLAINED : Rounding.IN_PRODUCTS) * sizes[k];
    }

    /** A combination's weighted products with what is left of each column. */
    double[] products(double[] crossed, double[] sums) {
        return Vectors.of(columns, j -> crossed[j] - Kernels.fastest().dot(effects[j], sums, 0, sums.length));
    }

    double[] products(Residuals.Measured found) {
        return products(found.crossed(), found.sums());
    }

    /** What is left of some columns. */
    Combination of(double[] coefficients) {
        return combined(coefficients, -1, new double[design.factors.width()]);
    }

    /** What some coefficients leave of a target. */
    Combination residual(int target, double[] coefficients) {
        return combined(Vectors.of(columns, j -> -coefficients[j]), target, effects[columns + target].clone());
    }

    private Combination combined(double[] coefficients, int target, double[] sum) {
        for (int j = 0; j < columns; j++) {
            if (coefficients[j] != 0) {
                Kernels.scalar().addScaled(sum, coefficients[j], effects[j], 0, sum.length);
            }
        }
        return new Combination(coefficients, target, sum);
    }

    /** A bound on how far that is from what they truly leave. */
    double error(int target, double[] coefficients) {
        return errors[columns + target]
                + IntStream.range(0, columns)
                        .mapToDouble(j -> Math.abs(coefficients[j]) * errors[j])
                        .sum();
    }

    /** The factor of what is left of the columns. Its small pivots are measured on the rows. */
    FetchedFactor factor() {
        Device device = design.context.device();
        double[][] gram = new double[columns][];
        design.context.workers().run(columns, (j, worker) -> gram[j] = products(measured[j]));
        double[] own = Arrays.copyOf(sizes, columns);
        double total = Math.sqrt(Arrays.stream(weights.rows()).sum());
        double[] given = Vectors.of(
                columns,
                j -> own[j] * (isLinked() ? EXPLAINED / Rounding.IN_DATA : 1) + Math.abs(design.shifts[j]) * total);
        try (DeviceMatrix loaded = device.load(Matrix.of(gram, columns));
                DeviceMatrix levels = device.load(Matrix.of(Arrays.copyOf(effects, columns), design.factors.width()))) {
            Normal normal = (steps, v) -> {
                Demeaning.Swept swept = design.demeaning.sweep(
                        steps, weights, design.columns.times(steps, v), levels.transposedTimes(steps, v));
                return new Normal.Image(
                        design.columns
                                .transposedTimes(steps, swept.residuals())
                                .minus(levels.times(steps, swept.sums())),
                        swept.squares());
            };
            return FetchedFactor.of(device, loaded, normal, own, given);
        }
    }

    @Override
    public void close() {
        residuals.close();
        solver.close();
    }
}
