package dev.reprise.device.cpu.levels;

import dev.reprise.device.Block;
import dev.reprise.device.Demeaning;
import dev.reprise.device.Expr;
import dev.reprise.device.Field;
import dev.reprise.device.Steps;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Factors;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.Values;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One sweep from the factors' codes: a few groups at a time lose their effects and their means, and add to the sums, while they are in the cache. */
public record CpuDemeaning(Factors factors, Workers workers) implements Demeaning {
    private static final int LANES = Quads.LANES;
    private static final int CHUNK_ROWS = 256;
    private static final int MOST_PARTS = 16;

    /** A part has sums of its own, so it needs this many rows for each. */
    private static final int ROWS_PER_SUM = 12;

    /** The mean of a longer group is rounded enough to be worth correcting. */
    private static final int SHORT_GROUP = 256;

    @Override
    public Swept sweep(Steps steps, Weights weights, Values values, Expr effects, Field weighted) {
        Lanes lanes = new Lanes(values, weighted, steps.computed());
        List<Block> found = steps.call(
                List.of(effects, values.given()),
                new int[] {factors.width(), values.given().rows(), factors.first.levels()},
                List.of(values.target(), weighted),
                List.of(lanes.squares),
                new Sweep(weights, lanes)::run);
        return new Swept(found.get(1), found.get(2), found.get(0), lanes.squares);
    }

    @Override
    public Expr coupling(Steps steps, Weights weights, Expr effects) {
        return steps.call(
                        List.of(effects),
                        new int[] {factors.width()},
                        List.of(),
                        List.of(),
                        new Sweep(weights, null)::run)
                .get(0)
                .negated();
    }

    @Override
    public void close() {}

    private record Lanes(Values values, Field weighted, Field squares) {}

    /** It takes the effects and any values, and gives the sums and, with values, the residuals and the means. */
    private final class Sweep {

        private final double[] weights;
        private final double[] inverses;
        private final int[] starts = factors.starts;

        /** Each part's first group. The parts must not depend on the threads, or the sums would. */
        private final int[] cuts;

        /** Of the four lanes that are being swept. */
        private final double[] effects = new double[factors.width() * LANES];

        /** Each part's sums, and after them its squares. */
        private final double[][] sums;

        private final double[][] left = new double[workers.count()][0];
        private final double[][] means = new double[workers.count()][CHUNK_ROWS * LANES];

        private final @Nullable Lanes lanes;

        Sweep(Weights given, @Nullable Lanes lanes) {
            this.lanes = lanes;
            weights = factors.ordered(given.rows());
            inverses = given.inverses();
            long rows = weights.length;
            int parts = Integer.highestOneBit((int) Math.max(
                    2, Math.min(MOST_PARTS, rows / ROWS_PER_SUM / Math.max(factors.width(), 2 * CHUNK_ROWS))));
            cuts = IntStream.rangeClosed(0, parts)
                    .map(k -> Vectors.firstFrom(starts, (int) (rows * k / parts)))
                    .toArray();
            cuts[0] = 0;
            cuts[parts] = inverses.length;
            sums = new double[parts][effects.length + LANES];
        }

        void run(double[][] inputs, double[][] outputs, int width) {
            for (int next = 0; next < width; next += LANES) {
                int first = next;
                for (int level = 0; level < factors.width(); level++) {
                    for (int lane = 0; lane < LANES; lane++) {
                        effects[level * LANES + lane] = inputs[0][level * width + Math.min(width - 1, first + lane)];
                    }
                }
                workers.run(sums.length, (part, worker) -> {
                    Arrays.fill(sums[part], 0);
                    for (int group = cuts[part], end = group; group < cuts[part + 1]; group = end) {
                        while (end < Math.min(cuts[part + 1], group + CHUNK_ROWS)
                                && starts[end] - starts[group] < CHUNK_ROWS) {
                            end++;
                        }
                        chunk(inputs, outputs, sums[part], worker, group, end, width, first);
                    }
                });
                for (int part = 1; part < sums.length; part++) {
                    Kernels.scalar().addScaled(sums[0], 1, sums[part], 0, sums[0].length);
                }
                if (lanes != null) {
                    System.arraycopy(
                            sums[0], effects.length, lanes.squares.values(), first, Math.min(LANES, width - first));
                }
                store(sums[0], outputs[0], 0, factors.width(), width, first);
            }
        }

        private void chunk(
                double[][] inputs,
                double[][] outputs,
                double[] own,
                int worker,
                int group,
                int end,
                int width,
                int first) {
            int top = starts[group];
            int count = starts[end] - top;
            if (left[worker].length < count * LANES) {
                left[worker] = new double[(count + CHUNK_ROWS) * LANES];
            }
            double[] rows = left[worker];
            boolean whole = lanes != null;
            if (lanes != null) {
                Quads.fetch(rows, inputs[1], factors.order, top, count, width, first);
                for (int lane = 0; lane < Math.min(LANES, width - first); lane++) {
                    int target = (int) lanes.values.target().get(first + lane);
                    if (target >= 0) {
                        Quads.addTarget(rows, lane, lanes.values.targets()[target], factors.order, top, count);
                    }
                }
                Arrays.fill(means[worker], 0, (end - group) * LANES, 0);
            } else {
                Arrays.fill(rows, 0, count * LANES, 0);
            }
            for (int[] levels : factors.levels) {
                Quads.subtract(rows, effects, levels, top, count);
            }
            for (int k = group; k < end; k++) {
                for (int turn = whole && starts[k + 1] - starts[k] > SHORT_GROUP ? 0 : 1; turn < 2; turn++) {
                    Quads.centre(
                            rows,
                            weights,
                            top,
                            starts[k] - top,
                            starts[k + 1] - top,
                            inverses[k],
                            means[worker],
                            (k - group) * LANES);
                }
            }
            for (int[] levels : factors.levels) {
                Quads.add(rows, own, levels, weights, top, count);
            }
            if (lanes != null) {
                store(means[worker], outputs[2], group, end - group, width, first);
                for (int lane = 0; lane < Math.min(LANES, width - first); lane++) {
                    own[effects.length + lane] += storeRows(
                            rows, outputs[1], top, count, width, first + lane, lanes.weighted.get(first + lane) > 0);
                }
            }
        }

        private static void store(double[] quad, double[] block, int top, int count, int width, int first) {
            for (int lane = 0; lane < Math.min(LANES, width - first); lane++) {
                for (int i = 0; i < count; i++) {
                    block[(top + i) * width + first + lane] = quad[i * LANES + lane];
                }
            }
        }

        /** Returns their weighted squares. */
        private double storeRows(
                double[] quad, double[] block, int top, int count, int width, int lane, boolean weighted) {
            int[] order = factors.order;
            double squares = 0;
            for (int i = 0; i < count; i++) {
                double value = quad[i * LANES + lane % LANES];
                double heavy = value * weights[top + i];
                squares += heavy * value;
                block[order[top + i] * width + lane] = weighted ? heavy : value;
            }
            return squares;
        }
    }
}
