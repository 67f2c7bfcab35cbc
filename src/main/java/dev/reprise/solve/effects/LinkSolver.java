package dev.reprise.solve.effects;

import dev.reprise.device.Batch;
import dev.reprise.device.Block;
import dev.reprise.device.Demeaning;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Conjugate gradients for the effects of all the factors but the first, preconditioned by the diagonal of their {@link Links}. */
final class LinkSolver implements AutoCloseable {
    /** The rate of convergence is taken over so many steps. */
    private static final int REVIEW = 6;

    /** A residual that has grown so much since it was least has only rounding left to follow. */
    private static final double ASTRAY = 1e6;

    /** A lane is done once its {@link #imbalance} is below the floor, or this share of the squares that it leaves. */
    record Job(double[] sums, double squares, double share, double floor) {
        double goal(double left) {
            return Math.max(floor, share * left);
        }
    }

    final Links links;
    long steps;

    private final Design design;
    private final Demeaning.Weights weights;
    private final double[] inverse;
    private final int lanes;
    private @Nullable DeviceMatrix matrix;
    private @Nullable Iteration iteration;

    LinkSolver(Design design, Demeaning.Weights weights, int lanes) {
        this.design = design;
        this.weights = weights;
        this.lanes = lanes;
        links = new Links(design.factors, weights);
        inverse = Vectors.over(Vectors.of(links.diagonal.length, level -> 1), links.diagonal);
    }

    /** The sums' squares over the diagonal. */
    double imbalance(double[] sums) {
        return Kernels.fastest().dot(Vectors.times(sums, inverse), sums, 0, sums.length);
    }

    /** What rounding alone makes that, for each unit of the squares that were swept. */
    double rounding() {
        return 1e-30
                * (1
                        + Kernels.fastest().dot(links.totals, inverse, 0, inverse.length)
                                / (Double.MIN_NORMAL
                                        + Arrays.stream(links.totals).sum()));
    }

    boolean mayGoOn() {
        return steps < design.context.maxRounds() && design.context.watch().stop() == null;
    }

    /** What each job's effects should gain. It ends early if it has just made the matrix of the links, and says so. */
    record Gains(double[][] effects, boolean ended) {}

    Gains solve(List<Job> jobs) {
        iteration = iteration == null ? new Iteration() : iteration;
        Gains gains = iteration.run(jobs);
        if (!gains.ended) {
            iteration.batch.close();
            iteration = null;
            matrix = design.context.device().load(links.matrix());
        }
        return gains;
    }

    @Override
    public void close() {
        if (iteration != null) {
            iteration.batch.close();
        }
        if (matrix != null) {
            matrix.close();
        }
    }

    private final class Iteration {
        final Batch batch;
        private final Block gain;
        private final Block residual;
        private final Block direction;
        private final Field before;
        private final Field length;
        private final Field after;

        Iteration() {
            Steps recorded = new Steps();
            gain = recorded.state(inverse.length);
            residual = recorded.state(inverse.length);
            direction = recorded.state(inverse.length);
            before = recorded.input();
            Expr image = recorded.hold(
                    matrix == null
                            ? design.demeaning.coupling(recorded, weights, direction)
                            : matrix.times(recorded, direction));
            length = recorded.report(
                    before.over(recorded.sum(direction.times(image))).max(Expr.of(0)));
            recorded.set(gain, gain.plus(length.times(direction)));
            recorded.set(residual, residual.minus(length.times(image)));
            Expr scaled = residual.times(recorded.column(inverse));
            after = recorded.report(recorded.sum(scaled.times(residual)));
            recorded.set(direction, scaled.plus(after.over(before).times(direction)));
            batch = recorded.open(design.context.device(), lanes);
        }

        Gains run(List<Job> jobs) {
            int width = jobs.size();
            batch.write(gain, 0, new double[width][inverse.length]);
            batch.write(residual, 0, jobs.stream().map(Job::sums).toArray(double[][]::new));
            batch.write(
                    direction,
                    0,
                    jobs.stream().map(job -> Vectors.times(job.sums, inverse)).toArray(double[][]::new));
            double[] left = Vectors.of(width, lane -> jobs.get(lane).squares);
            double[] least = Vectors.of(width, lane -> imbalance(jobs.get(lane).sums));
            double[] reviewed = least.clone();
            IntStream.range(0, width)
                    .forEach(lane ->
                            before.set(lane, least[lane] > jobs.get(lane).goal(left[lane]) ? least[lane] : 0));
            for (int step = 1;
                    mayGoOn() && Arrays.stream(before.values(), 0, width).anyMatch(value -> value > 0);
                    step++) {
                batch.run(width);
                steps++;
                design.context.watch().countRound();
                double remaining = 0;
                for (int lane = 0; lane < width; lane++) {
                    left[lane] -= length.get(lane) * before.get(lane);
                    double now = after.get(lane);
                    double goal = jobs.get(lane).goal(left[lane]);
                    least[lane] = Math.min(least[lane], now);
                    boolean open = length.get(lane) > 0 && now > goal && now < ASTRAY * least[lane];
                    before.set(lane, open ? now : 0);
                    if (open && step % REVIEW == 0) {
                        remaining = Math.max(
                                remaining,
                                REVIEW * Math.log(now / goal) / Math.max(0.1, Math.log(reviewed[lane] / least[lane])));
                        reviewed[lane] = least[lane];
                    }
                }
                if (remaining > 0 && matrix == null && suitsLinks(width, Math.min(remaining, 10.0 * step))) {
                    return new Gains(batch.read(gain, 0, width), false);
                }
            }
            return new Gains(batch.read(gain, 0, width), true);
        }

        private boolean suitsLinks(int width, double remaining) {
            double codes = (double) weights.rows().length * (design.factors.levels.length + 1);
            return design.context
                    .routes()
                    .links(design.context.device(), codes, links.products, links.entries, width, remaining);
        }
    }
}
