package dev.reprise.device.cpu.calls;

import jdk.incubator.vector.DoubleVector;

/** The inner loops of {@link CallTables}, for a vector of lanes. */
final class VectorCallKernels extends CallKernels {
    private static final int L = DoubleVector.SPECIES_PREFERRED.length();

    static CallKernels create() {
        return new VectorCallKernels();
    }

    private static DoubleVector load(double[] array, int at) {
        return DoubleVector.fromArray(DoubleVector.SPECIES_PREFERRED, array, at);
    }

    @Override
    void addPairs(double[] nibbles, double[] tables, int at) {
        for (int high = 0; high < 16; high++) {
            DoubleVector base = load(nibbles, (16 + high) * L);
            for (int low = 0; low < 16; low++) {
                load(nibbles, low * L).add(base).intoArray(tables, at + (16 * high + low) * L);
            }
        }
    }

    @Override
    void lookUp(int[] one, int[] other, int from, int to, double[] tables, double[] sums) {
        for (int j = from; j < to; j++) {
            int u = one[j], v = other[j], at = LEAD + (j - from) * L;
            DoubleVector low = entry(tables, 0, u)
                    .add(entry(tables, 1, u >>> 8))
                    .add(entry(tables, 2, u >>> 16))
                    .add(entry(tables, 3, u >>> 24));
            DoubleVector high = entry(tables, 4, v)
                    .add(entry(tables, 5, v >>> 8))
                    .add(entry(tables, 6, v >>> 16))
                    .add(entry(tables, 7, v >>> 24));
            load(sums, at).add(low.add(high)).intoArray(sums, at);
        }
    }

    private static DoubleVector entry(double[] tables, int table, int bits) {
        return load(tables, (bits & 255) * L + (LEAD + table * CallTables.APART * L));
    }
}
