package dev.reprise.device.cpu.levels;

/** A sweep's loops over so many rows from a place on, with four lanes side by side. Vectors of that length beside longer ones would make the JIT compiler box them all. */
final class Quads {
    static final int LANES = 4;

    private Quads() {}

    /** It may read lanes of the next row, or the slack after the block. */
    static void fetch(double[] left, double[] values, int[] order, int top, int count, int width, int first) {
        for (int i = 0; i < count; i++) {
            int at = order[top + i] * width + first;
            double d = values[at + 3], c = values[at + 2], b = values[at + 1], a = values[at];
            left[LANES * i + 3] = d;
            left[LANES * i + 2] = c;
            left[LANES * i + 1] = b;
            left[LANES * i] = a;
        }
    }

    static void addTarget(double[] left, int lane, double[] target, int[] order, int top, int count) {
        for (int i = 0; i < count; i++) {
            left[LANES * i + lane] += target[order[top + i]];
        }
    }

    static void subtract(double[] left, double[] effects, int[] levels, int top, int count) {
        for (int i = 0; i < count; i++) {
            int at = LANES * levels[top + i];
            double d = effects[at + 3], c = effects[at + 2], b = effects[at + 1], a = effects[at];
            left[LANES * i + 3] -= d;
            left[LANES * i + 2] -= c;
            left[LANES * i + 1] -= b;
            left[LANES * i] -= a;
        }
    }

    static void add(double[] left, double[] sums, int[] levels, double[] weights, int top, int count) {
        for (int i = 0; i < count; i++) {
            int at = LANES * levels[top + i];
            double weight = weights[top + i];
            double d = left[LANES * i + 3], c = left[LANES * i + 2], b = left[LANES * i + 1], a = left[LANES * i];
            sums[at + 3] += weight * d;
            sums[at + 2] += weight * c;
            sums[at + 1] += weight * b;
            sums[at] += weight * a;
        }
    }

    /** Takes their weighted mean from the rows [from, to), and adds it to the means at a place. */
    static void centre(
            double[] left, double[] weights, int top, int from, int to, double inverse, double[] means, int at) {
        double a = 0, b = 0, c = 0, d = 0;
        for (int i = from; i < to; i++) {
            double weight = weights[top + i] * inverse;
            d += weight * left[LANES * i + 3];
            c += weight * left[LANES * i + 2];
            b += weight * left[LANES * i + 1];
            a += weight * left[LANES * i];
        }
        for (int i = from; i < to; i++) {
            left[LANES * i + 3] -= d;
            left[LANES * i + 2] -= c;
            left[LANES * i + 1] -= b;
            left[LANES * i] -= a;
        }
        means[at + 3] += d;
        means[at + 2] += c;
        means[at + 1] += b;
        means[at] += a;
    }
}
