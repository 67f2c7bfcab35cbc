package dev.reprise.device.cpu;

import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShape;
import jdk.incubator.vector.VectorSpecies;

/** The single-precision loops on the Vector API. */
final class VectorSingleKernels extends SingleKernels {
    private static final VectorSpecies<Float> SPECIES = FloatVector.SPECIES_PREFERRED;
    private static final int L = SPECIES.length();
    private static final VectorSpecies<Float> HALF =
            VectorSpecies.of(float.class, VectorShape.forBitSize(SPECIES.vectorBitSize() / 2));

    private static FloatVector load(float[] array, int at) {
        return FloatVector.fromArray(SPECIES, array, at);
    }

    private static FloatVector all(float value) {
        return FloatVector.broadcast(SPECIES, value);
    }

    @Override
    void dots(float[][] a, float[] x, float[] y, float[] out) {
        int end = x.length - x.length % L;
        spillDots(a, x, y, out, end);
        for (int i = 0; i < 2 * ROWS; i++) {
            float sum = 0;
            for (int k = 0; k < L; k++) {
                sum += out[i * L + k];
            }
            out[i] = sum;
        }
        addDots(a, x, y, out, end);
    }

    private static void spillDots(float[][] a, float[] x, float[] y, float[] out, int end) {
        float[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
        FloatVector s0 = all(0), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
        for (int k = 0; k < end; k += L) {
            FloatVector u = load(x, k), v = load(y, k), e = load(a0, k);
            s0 = e.fma(u, s0);
            t0 = e.fma(v, t0);
            e = load(a1, k);
            s1 = e.fma(u, s1);
            t1 = e.fma(v, t1);
            e = load(a2, k);
            s2 = e.fma(u, s2);
            t2 = e.fma(v, t2);
            e = load(a3, k);
            s3 = e.fma(u, s3);
            t3 = e.fma(v, t3);
        }
        s0.intoArray(out, 0);
        s1.intoArray(out, L);
        s2.intoArray(out, 2 * L);
        s3.intoArray(out, 3 * L);
        t0.intoArray(out, 4 * L);
        t1.intoArray(out, 5 * L);
        t2.intoArray(out, 6 * L);
        t3.intoArray(out, 7 * L);
    }

    @Override
    void addRows(float[][] a, float[] weights, float[] x, float[] y, int from, int to) {
        float[] a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3];
        FloatVector s0 = all(weights[0]), s1 = all(weights[1]), s2 = all(weights[2]), s3 = all(weights[3]);
        FloatVector t0 = all(weights[4]), t1 = all(weights[5]), t2 = all(weights[6]), t3 = all(weights[7]);
        int end = to - (to - from) % L;
        for (int k = from; k < end; k += L) {
            FloatVector e0 = load(a0, k), e1 = load(a1, k), e2 = load(a2, k), e3 = load(a3, k);
            e3.fma(s3, e2.fma(s2, e1.fma(s1, e0.fma(s0, load(x, k))))).intoArray(x, k);
            e3.fma(t3, e2.fma(t2, e1.fma(t1, e0.fma(t0, load(y, k))))).intoArray(y, k);
        }
        super.addRows(a, weights, x, y, end, to);
    }

    @Override
    void sparseRow(int[] indices, float[] values, int from, int to, float[] x, float[] out, int lanes, int firstLane) {
        int lane = firstLane;
        for (; lane + L <= lanes; lane += L) {
            FloatVector sum = all(0);
            for (int k = from; k < to; k++) {
                sum = all(values[k]).fma(load(x, indices[k] * lanes + lane), sum);
            }
            sum.intoArray(out, lane);
        }
        super.sparseRow(indices, values, from, to, x, out, lanes, lane);
    }

    @Override
    void widen(float[] row, double[] out, int from, int to) {
        int end = to - (to - from) % (L / 2);
        for (int k = from; k < end; k += L / 2) {
            ((DoubleVector) FloatVector.fromArray(HALF, row, k)
                            .convertShape(VectorOperators.F2D, DoubleVector.SPECIES_PREFERRED, 0))
                    .intoArray(out, k);
        }
        super.widen(row, out, end, to);
    }
}
