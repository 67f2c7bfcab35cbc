package dev.reprise.device.cpu.calls;

/** The inner loops of {@link CallTables}, for one lane. */
class CallKernels {
    /** Values before an array's first. They put it on a cache line whenever the array's header is on one. */
    static final int LEAD = 6;

    /** The same for a vector of lanes. Their class is loaded only now, since it needs the incubator module. */
    static CallKernels vectors() {
        return VectorCallKernels.create();
    }

    /** Entry 16·h + l of the table that starts at {@code at} becomes nibbles[l] + nibbles[16 + h]. */
    void addPairs(double[] nibbles, double[] tables, int at) {
        for (int entry = 0; entry < CallTables.ENTRIES; entry++) {
            tables[at + entry] = nibbles[entry & 15] + nibbles[16 + (entry >> 4)];
        }
    }

    /** Adds to the sum j − from the entries that the bytes of one[j] and other[j] pick, each from a table of its own. */
    void lookUp(int[] one, int[] other, int from, int to, double[] tables, double[] sums) {
        for (int j = from; j < to; j++) {
            sums[LEAD + j - from] +=
                    picked(tables, LEAD, one[j]) + picked(tables, LEAD + 4 * CallTables.APART, other[j]);
        }
    }

    private static double picked(double[] tables, int at, int word) {
        return tables[at + (word & 255)]
                + tables[at + CallTables.APART + (word >>> 8 & 255)]
                + (tables[at + 2 * CallTables.APART + (word >>> 16 & 255)]
                        + tables[at + 3 * CallTables.APART + (word >>> 24)]);
    }
}
