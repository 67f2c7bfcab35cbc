package dev.reprise.device.cpu.calls;

import dev.reprise.matrix.Genotypes;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorOperators;
import org.jspecify.annotations.Nullable;

/**
 * As {@link CallTables}, for a block of small whole numbers, and exactly. Two lanes share each 32-bit sum, so a vector holds four times as
 * many lanes. A call counts as one less than its value, which halves the sums; a missing call's value is 0.
 */
final class WholeTables {
    private static final int L = IntVector.SPECIES_PREFERRED.length();
    static final int LANES = 2 * L;

    /** The rows of two words. */
    private static final int STEP = 2 * Genotypes.CALLS_PER_WORD;
    /** So many sums of 16 bits fit in 32. */
    private static final int MOST_STEPS = 1 << 16;

    private static final int[] LESS_ONE = {-1, 0, -1, 1};

    private final int[] tables = new int[CallTables.TABLES * CallTables.APART * L];
    private final int[] sums = new int[CallTables.OUTPUTS * L];
    private final int[] lows = new int[CallTables.OUTPUTS * L];
    private final int[] highs = new int[CallTables.OUTPUTS * L];

    /**
     * Some lanes of a block, two to an int.
     *
     * @param full the steps before which the sums must be emptied, lest they overflow
     */
    record Panel(int firstLane, int[] packed, BitSet full, double[] totals) {
        /** Null unless the values are whole, and small enough. */
        static @Nullable Panel of(double[] block, int rows, int width, int firstLane) {
            int steps = CallTables.blocks(rows, STEP);
            int lanes = Math.min(LANES, width - firstLane);
            if (steps > MOST_STEPS
                    || IntStream.range(0, lanes)
                            .anyMatch(lane -> block[firstLane + lane] != (short) block[firstLane + lane])) {
                return null;
            }
            Panel panel = new Panel(firstLane, new int[steps * STEP * L], new BitSet(), new double[lanes]);
            int[] reach = new int[lanes];
            for (int step = 0; step < steps; step++) {
                int[] sizes = new int[lanes];
                for (int i = step * STEP; i < Math.min(rows, (step + 1) * STEP); i++) {
                    for (int lane = 0; lane < lanes; lane++) {
                        double value = block[i * width + firstLane + lane];
                        int whole = (short) value;
                        if (value != whole) {
                            return null;
                        }
                        panel.packed[i * L + lane / 2] += whole << Short.SIZE * (lane % 2);
                        panel.totals[lane] += whole;
                        sizes[lane] += Math.abs(whole);
                    }
                }
                if (Arrays.stream(sizes).anyMatch(size -> size > Short.MAX_VALUE)) {
                    return null;
                }
                boolean full = IntStream.range(0, lanes).anyMatch(lane -> reach[lane] + sizes[lane] > Short.MAX_VALUE);
                panel.full.set(step, full);
                Arrays.setAll(reach, lane -> sizes[lane] + (full ? 0 : reach[lane]));
            }
            return panel;
        }
    }

    /** Sets the panel's lanes of the rows [from, to) of {@code out}. */
    void multiply(int[][] words, int from, int to, Panel panel, double[] out, int width) {
        int length = (to - from) * L;
        Arrays.fill(lows, 0, length, 0);
        Arrays.fill(highs, 0, length, 0);
        for (int w = 0; w < words.length; w += 2) {
            if (panel.full.get(w / 2)) {
                empty(length);
            }
            for (int t = 0; t < CallTables.TABLES; t++) {
                tabulate(panel.packed, (w * Genotypes.CALLS_PER_WORD + 4 * t) * L, t * CallTables.APART * L);
            }
            lookUp(words[w], words[Math.min(w + 1, words.length - 1)], from, to);
        }
        empty(length);
        for (int j = from; j < to; j++) {
            for (int lane = 0; lane < panel.totals.length; lane++) {
                out[j * width + panel.firstLane + lane] =
                        panel.totals[lane] + (lane % 2 == 0 ? lows : highs)[(j - from) * L + lane / 2];
            }
        }
    }

    private static IntVector load(int[] array, int at) {
        return IntVector.fromArray(IntVector.SPECIES_PREFERRED, array, at);
    }

    private void tabulate(int[] packed, int first, int at) {
        for (int entry = 0; entry < CallTables.ENTRIES; entry += 4) {
            IntVector rest = load(packed, first + L)
                    .mul(LESS_ONE[entry >> 2 & 3])
                    .add(load(packed, first + 2 * L).mul(LESS_ONE[entry >> 4 & 3]))
                    .add(load(packed, first + 3 * L).mul(LESS_ONE[entry >> 6]));
            IntVector none = rest.sub(load(packed, first));
            none.intoArray(tables, at + entry * L);
            rest.intoArray(tables, at + (entry + 1) * L);
            none.intoArray(tables, at + (entry + 2) * L);
            rest.add(load(packed, first)).intoArray(tables, at + (entry + 3) * L);
        }
    }

    private void lookUp(int[] one, int[] other, int from, int to) {
        for (int j = from; j < to; j++) {
            int u = one[j], v = other[j];
            IntVector low =
                    entry(0, u).add(entry(1, u >>> 8)).add(entry(2, u >>> 16)).add(entry(3, u >>> 24));
            IntVector high =
                    entry(4, v).add(entry(5, v >>> 8)).add(entry(6, v >>> 16)).add(entry(7, v >>> 24));
            load(sums, (j - from) * L).add(low.add(high)).intoArray(sums, (j - from) * L);
        }
    }

    private IntVector entry(int table, int bits) {
        return load(tables, (bits & 255) * L + table * CallTables.APART * L);
    }

    /** The lower half has its own sign, and so has borrowed from the upper if it is negative. */
    private void empty(int length) {
        for (int k = 0; k < length; k += L) {
            IntVector both = load(sums, k);
            load(lows, k)
                    .add(both.lanewise(VectorOperators.LSHL, Short.SIZE).lanewise(VectorOperators.ASHR, Short.SIZE))
                    .intoArray(lows, k);
            load(highs, k)
                    .add(both.add(0x8000).lanewise(VectorOperators.ASHR, Short.SIZE))
                    .intoArray(highs, k);
            IntVector.zero(IntVector.SPECIES_PREFERRED).intoArray(sums, k);
        }
    }
}
