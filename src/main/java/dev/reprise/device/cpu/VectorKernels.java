package dev.reprise.device.cpu;

import jdk.incubator.vector.VectorSpecies;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.DoubleVector;
import dev.reprise.device.Operation;
import dev.reprise.matrix.SparseMatrix;
/** The inner loops on the Vector API. Tails fall to the scalar forms. */
final class VectorKernels extends Kernels {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int L = SPECIES.length();
    private static final int STRIP = 3 * Math.max(L, 4);

    /** An x86 processor without AVX2 may have no fused multiply-add, which the JVM would then emulate very slowly. */
    static Kernels ifSupported() {
        boolean fused = IntVector.SPECIES_PREFERRED.vectorBitSize() >= 256 || "aarch64".equals(System.getProperty("os.arch"));
        return fused ? new VectorKernels() : scalar();
    }

    static DoubleVector load(double[] array, int at) { return DoubleVector.fromArray(SPECIES, array, at); }

    private static DoubleVector all(double value) { return DoubleVector.broadcast(SPECIES, value); }

    /** The API's own reduction adds in an order that changes when the method is compiled. */
    private static double total(double[] spill, int vector) {
        double sum = 0;
        for (int k = 0; k < L; k++) { sum += spill[vector * L + k]; }
        return sum;
    }

    @Override
    public int vectorLength() { return L; }

    @Override
    public double dot(double[] a, double[] b, int from, int to) {
        DoubleVector even = all(0);
        DoubleVector odd = even;
        int end = to - (to - from) % (2 * L);
        for (int k = from; k < end; k += 2 * L) {
            even = load(a, k).fma(load(b, k), even);
            odd = load(a, k + L).fma(load(b, k + L), odd);
        }
        DoubleVector both = even.add(odd);
        double sum = both.lane(0) + both.lane(1);
        if (L >= 4) { sum += both.lane(2) + both.lane(3); }
        if (L >= 8) { sum += both.lane(4) + both.lane(5) + both.lane(6) + both.lane(7); }
        for (int k = 8; k < L; k++) { sum += both.lane(k); }
        return sum + super.dot(a, b, end, to);
    }

    @Override
    void multiplyPair(double[][] a, int row, double[][] x, int lane, int from, int to, double[] y, int lanes, double[] spill) {
        int end = to - (to - from) % L;
        pairSums(a[row], a[row + 1], a[row + 2], a[row + 3], x[lane], x[lane + 1], from, end, spill);
        for (int i = 0; i < TILE_ROWS; i++) {
            y[(row + i) * lanes + lane] += total(spill, 2 * i) + super.dot(a[row + i], x[lane], end, to);
            y[(row + i) * lanes + lane + 1] += total(spill, 2 * i + 1) + super.dot(a[row + i], x[lane + 1], end, to);
        }
    }

    private static void pairSums(double[] a0, double[] a1, double[] a2, double[] a3, double[] x0, double[] x1, int from, int end, double[] spill) {
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        for (int k = from; k < end; k += L) {
            DoubleVector u = load(x0, k), v = load(x1, k);
            DoubleVector r0 = load(a0, k), r1 = load(a1, k), r2 = load(a2, k), r3 = load(a3, k);
            s0 = r0.fma(u, s0); s1 = r0.fma(v, s1); s2 = r1.fma(u, s2); s3 = r1.fma(v, s3);
            s4 = r2.fma(u, s4); s5 = r2.fma(v, s5); s6 = r3.fma(u, s6); s7 = r3.fma(v, s7);
        }
        s0.intoArray(spill, 0); s1.intoArray(spill, L); s2.intoArray(spill, 2 * L); s3.intoArray(spill, 3 * L);
        s4.intoArray(spill, 4 * L); s5.intoArray(spill, 5 * L); s6.intoArray(spill, 6 * L); s7.intoArray(spill, 7 * L);
    }

    @Override
    void multiplyOne(double[][] a, int row, double[][] x, int lane, int from, int to, double[] y, int lanes, double[] spill) {
        double[] a0 = a[row], a1 = a[row + 1], a2 = a[row + 2], a3 = a[row + 3], x0 = x[lane];
        DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0;
        int end = to - (to - from) % L;
        for (int k = from; k < end; k += L) {
            DoubleVector u = load(x0, k);
            s0 = load(a0, k).fma(u, s0); s1 = load(a1, k).fma(u, s1); s2 = load(a2, k).fma(u, s2); s3 = load(a3, k).fma(u, s3);
        }
        s0.intoArray(spill, 0); s1.intoArray(spill, L); s2.intoArray(spill, 2 * L); s3.intoArray(spill, 3 * L);
        for (int i = 0; i < TILE_ROWS; i++) { y[(row + i) * lanes + lane] += total(spill, i) + super.dot(a[row + i], x0, end, to); }
    }

    @Override
    void accumulatePair(double[][] a, int row, double[] r, int lanes, int lane, double[][] g, int from, int to) {
        double[] a0 = a[row], a1 = a[row + 1], a2 = a[row + 2], a3 = a[row + 3], g0 = g[lane], g1 = g[lane + 1];
        int at = row * lanes + lane;
        DoubleVector c0 = all(r[at]), c1 = all(r[at + lanes]), c2 = all(r[at + 2 * lanes]), c3 = all(r[at + 3 * lanes]);
        at++;
        DoubleVector d0 = all(r[at]), d1 = all(r[at + lanes]), d2 = all(r[at + 2 * lanes]), d3 = all(r[at + 3 * lanes]);
        int end = to - (to - from) % L;
        for (int k = from; k < end; k += L) {
            DoubleVector r0 = load(a0, k), r1 = load(a1, k), r2 = load(a2, k), r3 = load(a3, k);
            DoubleVector u = r3.fma(c3, r2.fma(c2, r1.fma(c1, r0.fma(c0, load(g0, k)))));
            DoubleVector v = r3.fma(d3, r2.fma(d2, r1.fma(d1, r0.fma(d0, load(g1, k)))));
            u.intoArray(g0, k);
            v.intoArray(g1, k);
        }
        if (end < to) {
            super.accumulateOne(a, row, r, lanes, lane, g, end, to);
            super.accumulateOne(a, row, r, lanes, lane + 1, g, end, to);
        }
    }

    @Override
    void accumulateOne(double[][] a, int row, double[] r, int lanes, int lane, double[][] g, int from, int to) {
        double[] a0 = a[row], a1 = a[row + 1], a2 = a[row + 2], a3 = a[row + 3], g0 = g[lane];
        int at = row * lanes + lane;
        DoubleVector c0 = all(r[at]), c1 = all(r[at + lanes]), c2 = all(r[at + 2 * lanes]), c3 = all(r[at + 3 * lanes]);
        int end = to - (to - from) % L;
        for (int k = from; k < end; k += L) {
            DoubleVector sum = load(a1, k).fma(c1, load(a0, k).fma(c0, load(g0, k)));
            load(a3, k).fma(c3, load(a2, k).fma(c2, sum)).intoArray(g0, k);
        }
        super.accumulateOne(a, row, r, lanes, lane, g, end, to);
    }

    @Override
    int stripWidth() { return STRIP; }

    @Override
    void gramTile(double[] left, int first, double[] right, int depth, double[] tile, int at) {
        for (int j = 0; j < STRIP; j += 3 * L) { gramRegisters(left, first, right, j, depth, tile, at + j); }
    }

    private static void gramRegisters(double[] left, int first, double[] right, int j, int depth, double[] tile, int at) {
        int at1 = at + STRIP, at2 = at + 2 * STRIP, at3 = at + 3 * STRIP;
        DoubleVector a0 = load(tile, at), a1 = load(tile, at + L), a2 = load(tile, at + 2 * L);
        DoubleVector b0 = load(tile, at1), b1 = load(tile, at1 + L), b2 = load(tile, at1 + 2 * L);
        DoubleVector c0 = load(tile, at2), c1 = load(tile, at2 + L), c2 = load(tile, at2 + 2 * L);
        DoubleVector d0 = load(tile, at3), d1 = load(tile, at3 + L), d2 = load(tile, at3 + 2 * L);
        for (int k = 0; k < depth * STRIP; k += STRIP) {
            DoubleVector u = load(right, k + j), v = load(right, k + j + L), w = load(right, k + j + 2 * L);
            DoubleVector s = all(left[k + first]);
            a0 = s.fma(u, a0); a1 = s.fma(v, a1); a2 = s.fma(w, a2);
            s = all(left[k + first + 1]);
            b0 = s.fma(u, b0); b1 = s.fma(v, b1); b2 = s.fma(w, b2);
            s = all(left[k + first + 2]);
            c0 = s.fma(u, c0); c1 = s.fma(v, c1); c2 = s.fma(w, c2);
            s = all(left[k + first + 3]);
            d0 = s.fma(u, d0); d1 = s.fma(v, d1); d2 = s.fma(w, d2);
        }
        a0.intoArray(tile, at); a1.intoArray(tile, at + L); a2.intoArray(tile, at + 2 * L);
        b0.intoArray(tile, at1); b1.intoArray(tile, at1 + L); b2.intoArray(tile, at1 + 2 * L);
        c0.intoArray(tile, at2); c1.intoArray(tile, at2 + L); c2.intoArray(tile, at2 + 2 * L);
        d0.intoArray(tile, at3); d1.intoArray(tile, at3 + L); d2.intoArray(tile, at3 + 2 * L);
    }

    @Override
    void sparseRow(SparseMatrix a, int row, double[] x, double[] y, int lanes, int firstLane) {
        int[] indices = a.indices();
        double[] values = a.values();
        int start = a.offsets()[row], end = a.offsets()[row + 1];
        int lane = firstLane;
        for (; lane + 4 * L <= lanes; lane += 4 * L) {
            DoubleVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0;
            for (int k = start; k < end; k++) {
                DoubleVector value = all(values[k]);
                int at = indices[k] * lanes + lane;
                s0 = value.fma(load(x, at), s0); s1 = value.fma(load(x, at + L), s1);
                s2 = value.fma(load(x, at + 2 * L), s2); s3 = value.fma(load(x, at + 3 * L), s3);
            }
            int at = row * lanes + lane;
            s0.intoArray(y, at); s1.intoArray(y, at + L); s2.intoArray(y, at + 2 * L); s3.intoArray(y, at + 3 * L);
        }
        for (; lane + L <= lanes; lane += L) {
            DoubleVector sum = all(0);
            for (int k = start; k < end; k++) { sum = all(values[k]).fma(load(x, indices[k] * lanes + lane), sum); }
            sum.intoArray(y, row * lanes + lane);
        }
        super.sparseRow(a, row, x, y, lanes, lane);
    }

    @Override
    void apply(Operation operation, Span a, Span b, Span c, double[] out, int from, int to) {
        int end = to - (to - from) % L;
        boolean done = end > from && VectorArithmetic.apply(operation, a, b, c, out, from, end);
        super.apply(operation, a, b, c, out, done ? end : from, to);
    }

    @Override
    void spread(double[] values, int first, int count, double[] out, int lanes) {
        if (lanes < L) {
            super.spread(values, first, count, out, lanes);
            return;
        }
        for (int k = 0; k < count; k++) {
            DoubleVector value = all(values[first + k]);
            for (int lane = 0; lane < lanes; lane += L) { value.intoArray(out, k * lanes + Math.min(lane, lanes - L)); }
        }
    }
}
