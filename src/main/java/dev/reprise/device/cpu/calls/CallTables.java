package dev.reprise.device.cpu.calls;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.matrix.Genotypes;
import java.util.Arrays;

/**
 * Multiplies two-bit calls by a panel of lanes. Four calls make a byte, and a table has the 256 sums that a byte can stand for, so one
 * addition does the work of four multiplications.
 */
final class CallTables {
    /** The tables in use at once: those of two words. */
    static final int TABLES = 2 * Integer.BYTES;

    static final int ENTRIES = 256;
    /** How far apart the tables lie. At 256, their commonest entries would crowd the same sets of the cache. */
    static final int APART = ENTRIES + 10;
    /** The most outputs at a time. Their sums stay in the second-level cache. */
    static final int OUTPUTS = 4096;

    private static final int NIBBLES = 16;

    /**
     * What the calls multiply: the k-th of a word's row of calls takes the row {@code places[k]} of a block, and counts as {@code
     * fills[k]} if it is missing.
     */
    record Factors(double[] block, int width, int[] places, double[] fills) {}

    private final Kernels kernels;
    private final double[] tables;
    private final double[] nibbles;
    private double[] sums = new double[0];

    CallTables(Kernels kernels) {
        this.kernels = kernels;
        tables = new double[CallKernels.LEAD + TABLES * APART * kernels.vectorLength()];
        nibbles = new double[2 * NIBBLES * kernels.vectorLength()];
    }

    static int blocks(int length, int block) {
        return (length + block - 1) / block;
    }

    /** The lanes of a panel. */
    static int lanes(Kernels kernels, int width) {
        return width == 1 ? 1 : kernels.vectorLength();
    }

    /** For each j in [from, to), sets a panel of the row {@code first + j} of {@code out} to the sum over the calls {@code words[*][j]}. */
    void multiply(int[][] words, int from, int to, Factors factors, int firstLane, double[] out, int first) {
        int lanes = lanes(kernels, factors.width);
        int used = Math.min(lanes, factors.width - firstLane);
        int length = CallKernels.LEAD + (to - from) * lanes;
        sums = sums.length < length ? new double[length] : sums;
        Arrays.fill(sums, 0, length, 0);
        CallKernels loops = lanes == 1 ? new CallKernels() : CallKernels.vectors();
        for (int w = 0; w < words.length; w += 2) {
            for (int t = 0; t < TABLES; t++) {
                int call = w * Genotypes.CALLS_PER_WORD + 4 * t;
                pair(factors, call, firstLane, lanes, 0);
                pair(factors, call + 2, firstLane, lanes, NIBBLES * lanes);
                loops.addPairs(nibbles, tables, CallKernels.LEAD + t * APART * lanes);
            }
            loops.lookUp(words[w], words[Math.min(w + 1, words.length - 1)], from, to, tables, sums);
        }
        for (int j = from; j < to; j++) {
            System.arraycopy(
                    sums, CallKernels.LEAD + (j - from) * lanes, out, (first + j) * factors.width + firstLane, used);
        }
    }

    /** The sixteen sums of two neighbouring calls. Those past the last multiply 0. */
    private void pair(Factors factors, int call, int firstLane, int lanes, int at) {
        int calls = factors.places.length;
        double oneFill = call < calls ? factors.fills[call] : 0;
        double otherFill = call + 1 < calls ? factors.fills[call + 1] : 0;
        for (int lane = 0; lane < Math.min(lanes, factors.width - firstLane); lane++) {
            double one = call < calls ? factors.block[factors.places[call] * factors.width + firstLane + lane] : 0;
            double other =
                    call + 1 < calls ? factors.block[factors.places[call + 1] * factors.width + firstLane + lane] : 0;
            for (int high = 0; high < 4; high++) {
                double base = other * (high == Genotypes.MISSING ? otherFill : Integer.bitCount(high));
                int place = at + 4 * high * lanes + lane;
                nibbles[place] = base;
                nibbles[place + lanes] = base + one;
                nibbles[place + 2 * lanes] = base + oneFill * one;
                nibbles[place + 3 * lanes] = base + 2 * one;
            }
        }
    }
}
