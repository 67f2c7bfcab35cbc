package dev.reprise.matrix;

import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Counts of an allele at two bits a call, and then any columns of ordinary numbers.
 *
 * @param words {@code words[w][j]} holds variant j's calls of the rows from 16·w on, the first in the lowest bits. A call is 00 for no
 *     copy, 01 for one, 11 for two, and 10 if it is missing. Those past the last row are 00.
 * @param fills what each variant's missing calls stand for
 * @param covariates by column
 */
public record Genotypes(int rows, int[][] words, double[] fills, double[][] covariates) implements DenseRows {
    public static final int CALLS_PER_WORD = 16;
    public static final int MISSING = 0b10;
    /** The lower bit of every call. */
    public static final int LOW_BITS = 0x55555555;

    private static final double[] COUNTS = {0, 1, 0, 2};

    public static int wordsFor(int rows) {
        return (rows + CALLS_PER_WORD - 1) / CALLS_PER_WORD;
    }

    /** The lower bit of each of a word's missing calls. */
    public static int missing(int word) {
        return word >>> 1 & ~word & LOW_BITS;
    }

    public int variants() {
        return fills.length;
    }

    @Override
    public int columns() {
        return fills.length + covariates.length;
    }

    @Override
    public double[] row(int index, double[] scratch, int from, int to) {
        int[] own = words[index / CALLS_PER_WORD];
        int shift = 2 * (index % CALLS_PER_WORD);
        for (int j = from, end = Math.min(to, fills.length); j < end; j++) {
            int call = own[j] >>> shift & 0b11;
            scratch[j] = call == MISSING ? fills[j] : COUNTS[call];
        }
        for (int j = Math.max(from, fills.length); j < to; j++) {
            scratch[j] = covariates[j - fills.length][index];
        }
        return scratch;
    }

    /** It stays at two bits unless a covariate is to come before a variant. */
    @Override
    public DenseRows select(int[] chosen) {
        int[] kept = Arrays.stream(chosen).takeWhile(j -> j < fills.length).toArray();
        if (Arrays.stream(chosen).skip(kept.length).anyMatch(j -> j < fills.length)) {
            int[] sorted = Arrays.stream(chosen).sorted().toArray();
            return select(sorted)
                    .widened()
                    .select(Arrays.stream(chosen)
                            .map(j -> Arrays.binarySearch(sorted, j))
                            .toArray());
        }
        int[][] own = new int[words.length][kept.length];
        for (int w = 0; w < own.length; w++) {
            for (int k = 0; k < kept.length; k++) {
                own[w][k] = words[w][kept[k]];
            }
        }
        return new Genotypes(
                rows,
                own,
                Vectors.pick(fills, kept),
                Arrays.stream(chosen)
                        .skip(kept.length)
                        .mapToObj(j -> covariates[j - fills.length])
                        .toArray(double[][]::new));
    }

    @Override
    public Genotypes slice(int from, int to) {
        return selectRows(IntStream.range(from, to).toArray());
    }

    /** A copy of some rows. Neighbours that share a word move together. */
    public Genotypes selectRows(int[] chosen) {
        int[][] own = new int[wordsFor(chosen.length)][fills.length];
        for (int k = 0, run; k < chosen.length; k += run) {
            int most = Math.min(
                    chosen.length - k, CALLS_PER_WORD - Math.max(k % CALLS_PER_WORD, chosen[k] % CALLS_PER_WORD));
            run = 1;
            while (run < most && chosen[k + run] == chosen[k] + run) {
                run++;
            }
            move(
                    words[chosen[k] / CALLS_PER_WORD],
                    2 * (chosen[k] % CALLS_PER_WORD),
                    -1 >>> Integer.SIZE - 2 * run,
                    own[k / CALLS_PER_WORD],
                    2 * (k % CALLS_PER_WORD));
        }
        return new Genotypes(chosen.length, own, fills, Vectors.pickEach(covariates, chosen));
    }

    private static void move(int[] from, int fromBit, int mask, int[] to, int toBit) {
        for (int j = 0; j < to.length; j++) {
            to[j] |= (from[j] >>> fromBit & mask) << toBit;
        }
    }

    /** For each variant, how many of some rows have a copy, have two, and have no call. */
    public int[][] tally(int[] chosen) {
        int[] masks = new int[words.length];
        for (int i : chosen) {
            masks[i / CALLS_PER_WORD] |= 1 << 2 * (i % CALLS_PER_WORD);
        }
        int[][] tally = new int[3][fills.length];
        for (int w = 0; w < words.length; w++) {
            if (masks[w] != 0) {
                tally(words[w], masks[w], tally[0], tally[1], tally[2]);
            }
        }
        return tally;
    }

    private static void tally(int[] calls, int mask, int[] carriers, int[] doubled, int[] lacking) {
        for (int j = 0; j < calls.length; j++) {
            carriers[j] += Integer.bitCount(calls[j] & mask);
        }
        for (int j = 0; j < calls.length; j++) {
            doubled[j] += Integer.bitCount(calls[j] >>> 1 & calls[j] & mask);
        }
        for (int j = 0; j < calls.length; j++) {
            lacking[j] += Integer.bitCount((calls[j] >>> 1 ^ calls[j] >>> 1 & calls[j]) & mask);
        }
    }

    /** Of some rows that each weigh 1, from the tally of their calls. Rows of weight 0 are counted among {@code allRows}. */
    Moments moments(int[] chosen, int allRows) {
        int[][] tally = tally(chosen);
        Moments rest = Moments.of(
                covariates,
                chosen,
                null,
                (tasks, task) -> IntStream.range(0, tasks).forEach(task));
        double[] means = Vectors.of(columns(), j -> j < fills.length ? 0 : rest.means()[j - fills.length]);
        double[] squares = Vectors.of(columns(), j -> j < fills.length ? 0 : rest.squares()[j - fills.length]);
        for (int j = 0; j < fills.length && chosen.length > 0; j++) {
            int twos = tally[1][j];
            int ones = tally[0][j] - twos;
            int lacking = tally[2][j];
            double mean =
                    lacking == chosen.length ? fills[j] : (ones + 2.0 * twos + lacking * fills[j]) / chosen.length;
            means[j] = mean;
            squares[j] = (chosen.length - ones - twos - lacking) * mean * mean
                    + ones * (1 - mean) * (1 - mean)
                    + twos * (2 - mean) * (2 - mean)
                    + lacking * (fills[j] - mean) * (fills[j] - mean);
        }
        return new Moments(allRows, chosen.length, means, squares, Vectors.of(columns(), j -> allRows));
    }

    @Override
    public boolean canShift(int column) {
        return column >= fills.length;
    }

    @Override
    public Genotypes shifted(double[] shifts) {
        return new Genotypes(
                rows,
                words,
                fills,
                IntStream.range(0, covariates.length)
                        .mapToObj(k -> Vectors.of(rows, i -> covariates[k][i] - shifts[fills.length + k]))
                        .toArray(double[][]::new));
    }

    @Override
    public Genotypes beside(double[][] others) {
        return new Genotypes(
                rows,
                words,
                fills,
                Stream.of(covariates, others).flatMap(Arrays::stream).toArray(double[][]::new));
    }

    @Override
    public double bytesPerEntry() {
        return (fills.length / 4.0 + Double.BYTES * covariates.length) / columns();
    }
}
