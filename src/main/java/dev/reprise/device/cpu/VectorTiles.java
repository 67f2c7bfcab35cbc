package dev.reprise.device.cpu;

import jdk.incubator.vector.DoubleVector;

/**
 * Register tiles of the dense products: six rows of the matrix against one lane, one vector of lanes, or two.
 */
final class VectorTiles {
    private static final int L = DoubleVector.SPECIES_PREFERRED.length();

    /** Hidden from the JIT compiler, which would unroll the one-lane product and so lose a third of the bandwidth. */
    private static final int[] STEP = {L};

    private VectorTiles() {}

    private static DoubleVector load(double[] array, int at) {
        return DoubleVector.fromArray(DoubleVector.SPECIES_PREFERRED, array, at);
    }

    private static DoubleVector all(double value) {
        return DoubleVector.broadcast(DoubleVector.SPECIES_PREFERRED, value);
    }

    private static void add(DoubleVector sum, double[] out, int at) {
        sum.add(load(out, at)).intoArray(out, at);
    }

    static void multiplyTwo(double[][] a, double[] x, int at, int from, int to, double[] out, int outAt) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0;
        DoubleVector t0 = s0, t1 = s0, t2 = s0, t3 = s0, t4 = s0, t5 = s0;
        for (int k = from; k < to; k++) {
            DoubleVector u = load(x, at + k * 2 * L), v = load(x, at + k * 2 * L + L);
            DoubleVector e = all(a0[k]);
            s0 = e.fma(u, s0);
            t0 = e.fma(v, t0);
            e = all(a1[k]);
            s1 = e.fma(u, s1);
            t1 = e.fma(v, t1);
            e = all(a2[k]);
            s2 = e.fma(u, s2);
            t2 = e.fma(v, t2);
            e = all(a3[k]);
            s3 = e.fma(u, s3);
            t3 = e.fma(v, t3);
            e = all(a4[k]);
            s4 = e.fma(u, s4);
            t4 = e.fma(v, t4);
            e = all(a5[k]);
            s5 = e.fma(u, s5);
            t5 = e.fma(v, t5);
        }
        add(s0, out, outAt);
        add(t0, out, outAt + L);
        add(s1, out, outAt + 2 * L);
        add(t1, out, outAt + 3 * L);
        add(s2, out, outAt + 4 * L);
        add(t2, out, outAt + 5 * L);
        add(s3, out, outAt + 6 * L);
        add(t3, out, outAt + 7 * L);
        add(s4, out, outAt + 8 * L);
        add(t4, out, outAt + 9 * L);
        add(s5, out, outAt + 10 * L);
        add(t5, out, outAt + 11 * L);
    }

    /** Four rows: with only sixteen registers, the JIT compiler spills some of twelve sums. */
    static void multiplyTwoShort(double[][] a, double[] x, int at, int from, int to, double[] out, int outAt) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0;
        DoubleVector t0 = s0, t1 = s0, t2 = s0, t3 = s0;
        for (int k = from; k < to; k++) {
            DoubleVector u = load(x, at + k * 2 * L), v = load(x, at + k * 2 * L + L);
            DoubleVector e = all(a0[k]);
            s0 = e.fma(u, s0);
            t0 = e.fma(v, t0);
            e = all(a1[k]);
            s1 = e.fma(u, s1);
            t1 = e.fma(v, t1);
            e = all(a2[k]);
            s2 = e.fma(u, s2);
            t2 = e.fma(v, t2);
            e = all(a3[k]);
            s3 = e.fma(u, s3);
            t3 = e.fma(v, t3);
        }
        add(s0, out, outAt);
        add(t0, out, outAt + L);
        add(s1, out, outAt + 2 * L);
        add(t1, out, outAt + 3 * L);
        add(s2, out, outAt + 4 * L);
        add(t2, out, outAt + 5 * L);
        add(s3, out, outAt + 6 * L);
        add(t3, out, outAt + 7 * L);
    }

    static void multiplyOne(double[][] a, double[] x, int at, int from, int to, double[] out, int outAt) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0;
        for (int k = from; k < to; k++) {
            DoubleVector u = load(x, at + k * L);
            s0 = all(a0[k]).fma(u, s0);
            s1 = all(a1[k]).fma(u, s1);
            s2 = all(a2[k]).fma(u, s2);
            s3 = all(a3[k]).fma(u, s3);
            s4 = all(a4[k]).fma(u, s4);
            s5 = all(a5[k]).fma(u, s5);
        }
        add(s0, out, outAt);
        add(s1, out, outAt + L);
        add(s2, out, outAt + 2 * L);
        add(s3, out, outAt + 3 * L);
        add(s4, out, outAt + 4 * L);
        add(s5, out, outAt + 5 * L);
    }

    static void accumulateTwo(double[][] a, double[] r, double[] g, int at, int from, int to) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = load(r, 0), s1 = load(r, 2 * L), s2 = load(r, 4 * L);
        DoubleVector s3 = load(r, 6 * L), s4 = load(r, 8 * L), s5 = load(r, 10 * L);
        DoubleVector t0 = load(r, L), t1 = load(r, 3 * L), t2 = load(r, 5 * L);
        DoubleVector t3 = load(r, 7 * L), t4 = load(r, 9 * L), t5 = load(r, 11 * L);
        for (int k = from; k < to; k++) {
            DoubleVector u = load(g, at + k * 2 * L), v = load(g, at + k * 2 * L + L);
            DoubleVector e = all(a0[k]);
            u = e.fma(s0, u);
            v = e.fma(t0, v);
            e = all(a1[k]);
            u = e.fma(s1, u);
            v = e.fma(t1, v);
            e = all(a2[k]);
            u = e.fma(s2, u);
            v = e.fma(t2, v);
            e = all(a3[k]);
            u = e.fma(s3, u);
            v = e.fma(t3, v);
            e = all(a4[k]);
            u = e.fma(s4, u);
            v = e.fma(t4, v);
            e = all(a5[k]);
            u = e.fma(s5, u);
            v = e.fma(t5, v);
            u.intoArray(g, at + k * 2 * L);
            v.intoArray(g, at + k * 2 * L + L);
        }
    }

    static void accumulateOne(double[][] a, double[] r, double[] g, int at, int from, int to) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = load(r, 0), s1 = load(r, L), s2 = load(r, 2 * L);
        DoubleVector s3 = load(r, 3 * L), s4 = load(r, 4 * L), s5 = load(r, 5 * L);
        for (int k = from; k < to; k++) {
            DoubleVector u = load(g, at + k * L);
            u = all(a0[k]).fma(s0, u);
            u = all(a1[k]).fma(s1, u);
            u = all(a2[k]).fma(s2, u);
            u = all(a3[k]).fma(s3, u);
            u = all(a4[k]).fma(s4, u);
            u = all(a5[k]).fma(s5, u);
            u.intoArray(g, at + k * L);
        }
    }

    /** Vectors run along the rows here. Each row's sum is left in {@code out} as a whole vector. */
    static void multiplyLane(double[][] a, double[] x, int at, int from, int to, double[] out) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0;
        for (int k = from, step = STEP[0]; k < to; k += step) {
            DoubleVector u = load(x, at + k);
            s0 = load(a0, k).fma(u, s0);
            s1 = load(a1, k).fma(u, s1);
            s2 = load(a2, k).fma(u, s2);
            s3 = load(a3, k).fma(u, s3);
            s4 = load(a4, k).fma(u, s4);
            s5 = load(a5, k).fma(u, s5);
        }
        s0.intoArray(out, 0);
        s1.intoArray(out, L);
        s2.intoArray(out, 2 * L);
        s3.intoArray(out, 3 * L);
        s4.intoArray(out, 4 * L);
        s5.intoArray(out, 5 * L);
    }

    static void accumulateLane(double[][] a, double[] r, double[] g, int at, int from, int to) {
        double[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], a4 = a[4], a5 = a[5];
        DoubleVector s0 = all(r[0]), s1 = all(r[1]), s2 = all(r[2]), s3 = all(r[3]), s4 = all(r[4]), s5 = all(r[5]);
        for (int k = from; k < to; k += L) {
            DoubleVector u = load(g, at + k);
            u = load(a0, k).fma(s0, u);
            u = load(a1, k).fma(s1, u);
            u = load(a2, k).fma(s2, u);
            u = load(a3, k).fma(s3, u);
            u = load(a4, k).fma(s4, u);
            u = load(a5, k).fma(s5, u);
            u.intoArray(g, at + k);
        }
    }
}
