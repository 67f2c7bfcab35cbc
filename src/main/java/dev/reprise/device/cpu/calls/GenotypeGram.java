package dev.reprise.device.cpu.calls;

import dev.reprise.device.Workers;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Genotypes;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/**
 * A Gram matrix of calls whose rows all weigh the same, by counting bits. A value is 1 + z + (fill − 1)·m, where z is −1, 0 or 1 and m
 * marks a missing call, so every product of two columns comes from four exact sums.
 */
public final class GenotypeGram {
    private static final int ROWS_PER_TASK = 32;

    /** Values of −1, 0 and 1, with 32 rows of a column in each word. */
    private record Signs(int[][] sizes, int[][] negative) {}

    private final Genotypes calls;
    private final Signs present;
    private final Signs missing;
    private final boolean anyMissing;
    /** Each variant's Σ(value − 1). */
    private final double[] totals;

    private GenotypeGram(Genotypes calls) {
        this.calls = calls;
        int[][] tally = calls.tally(Vectors.range(calls.rows()));
        totals = Vectors.of(
                calls.variants(), j -> tally[0][j] + tally[1][j] + tally[2][j] * calls.fills()[j] - calls.rows());
        anyMissing = Arrays.stream(tally[2]).anyMatch(count -> count > 0);
        int[][] negative = plane(word -> ~word);
        present = new Signs(plane(word -> ~(word ^ word >>> 1)), negative);
        missing = new Signs(anyMissing ? plane(Genotypes::missing) : new int[0][], new int[0][]);
    }

    /** One bit of each call, for two words at a time. It is 0 past the last row. */
    private int[][] plane(IntUnaryOperator lowBits) {
        int[][] words = calls.words();
        int[][] plane = new int[(words.length + 1) / 2][calls.variants()];
        for (int w = 0; w < words.length; w++) {
            int mask = Genotypes.LOW_BITS >>> 2 * Math.max(0, (w + 1) * Genotypes.CALLS_PER_WORD - calls.rows());
            for (int j = 0; j < calls.variants(); j++) {
                plane[w / 2][j] |= (lowBits.applyAsInt(words[w][j]) & mask) << w % 2;
            }
        }
        return plane;
    }

    /** As {@link DeviceMatrix#gram}, over some rows of one weight. */
    public static double[][] of(
            Genotypes matrix,
            int[] rows,
            double weight,
            int[] columns,
            double[] centres,
            int known,
            Kernels kernels,
            Workers workers) {
        int[] order = IntStream.range(0, columns.length)
                .boxed()
                .sorted(Comparator.comparing(k -> columns[k] >= matrix.variants()))
                .mapToInt(k -> k)
                .toArray();
        Genotypes chosen = (Genotypes)
                matrix.select(Arrays.stream(order).map(k -> columns[k]).toArray());
        GenotypeGram gram = new GenotypeGram(rows.length == matrix.rows() ? chosen : chosen.selectRows(rows));
        double[] own = Vectors.pick(centres, order);
        double[][] result = IntStream.range(known, columns.length)
                .mapToObj(k -> new double[k + 1])
                .toArray(double[][]::new);
        Entries entries = (j, k, value) -> {
            int row = Math.max(order[j], order[k]) - known;
            if (row >= 0) {
                result[row][Math.min(order[j], order[k])] = weight * value;
            }
        };
        int first = Vectors.firstFrom(Arrays.copyOf(order, chosen.variants()), known);
        workers.run(
                CallTables.blocks(chosen.variants() - first, ROWS_PER_TASK),
                (task, worker) -> gram.ofVariants(first + task * ROWS_PER_TASK, own, entries));
        gram.ofCovariates(own, new GenotypeProducts(gram.calls.shifted(own), kernels, workers), entries);
        return result;
    }

    private interface Entries {
        void set(int one, int other, double value);
    }

    private void ofVariants(int top, double[] centres, Entries entries) {
        int end = Math.min(calls.variants(), top + ROWS_PER_TASK);
        int[][] zz = products(present, present, top, end);
        int[][] zm = anyMissing ? products(present, missing, top, end) : zz;
        int[][] mz = anyMissing ? products(missing, present, top, end) : zz;
        int[][] mm = anyMissing ? products(missing, missing, top, end) : zz;
        for (int j = top; j < end; j++) {
            int i = j - top;
            double own = anyMissing ? calls.fills()[j] - 1 : 0;
            for (int k = 0; k <= j; k++) {
                double other = anyMissing ? calls.fills()[k] - 1 : 0;
                entries.set(
                        j,
                        k,
                        zz[i][k]
                                + other * zm[i][k]
                                + own * (mz[i][k] + other * mm[i][k])
                                + (1 - centres[j]) * (totals[k] + calls.rows() * (1 - centres[k]))
                                + (1 - centres[k]) * totals[j]);
            }
        }
    }

    private static int[][] products(Signs one, Signs other, int top, int end) {
        int[][] sums = new int[end - top][end];
        int[] none = new int[end];
        for (int w = 0; w < one.sizes.length; w++) {
            int[] negative = one.negative.length > 0 ? one.negative[w] : none;
            int[] otherNegative = other.negative.length > 0 ? other.negative[w] : none;
            for (int j = top; j < end; j++) {
                if (one.sizes[w][j] != 0) {
                    add(one.sizes[w][j], negative[j], other.sizes[w], otherNegative, sums[j - top]);
                }
            }
        }
        return sums;
    }

    /** The JIT compiler vectorises this where the processor can count a vector's bits. */
    private static void add(int size, int negative, int[] sizes, int[] negatives, int[] sums) {
        for (int k = 0; k < sums.length; k++) {
            int both = size & sizes[k];
            sums[k] += Integer.bitCount(both) - (Integer.bitCount(both & (negative ^ negatives[k])) << 1);
        }
    }

    /** {@code products} are of the matrix with its covariates centred. */
    private void ofCovariates(double[] centres, GenotypeProducts products, Entries entries) {
        int width = calls.covariates().length;
        int variants = calls.variants();
        if (width == 0) {
            return;
        }
        double[] centred = Vectors.of(
                Math.multiplyExact(calls.rows(), width),
                at -> calls.covariates()[at % width][at / width] - centres[variants + at % width]);
        double[] found = new double[calls.columns() * width];
        products.transposed(centred, found, width);
        for (int c = 0; c < width; c++) {
            int lane = c;
            double total = IntStream.range(0, calls.rows())
                    .mapToDouble(i -> centred[i * width + lane])
                    .sum();
            for (int k = 0; k <= variants + c; k++) {
                entries.set(variants + c, k, found[k * width + c] - (k < variants ? centres[k] * total : 0));
            }
        }
    }
}
