package dev.reprise.device.cpu.small;

import jdk.incubator.vector.DoubleVector;

/** The same sums for two vectors of lanes, which fill a line of the cache or two. */
final class VectorLaneSums extends LaneSums {
    private static final int L = DoubleVector.SPECIES_PREFERRED.length();

    static LaneSums create() {
        return new VectorLaneSums();
    }

    private static DoubleVector load(double[] array, int at) {
        return DoubleVector.fromArray(DoubleVector.SPECIES_PREFERRED, array, at);
    }

    @Override
    int lanes() {
        return 2 * L;
    }

    @Override
    void dots(
            double[] a,
            int at,
            int next,
            int step,
            int sums,
            double[] v,
            int vAt,
            int width,
            int count,
            double[] out,
            int outAt) {
        int second = Math.min(1, sums - 1) * next, third = Math.min(2, sums - 1) * next, fourth = (sums - 1) * next;
        int one = outAt + Math.min(1, sums - 1) * width,
                two = outAt + Math.min(2, sums - 1) * width,
                three = outAt + (sums - 1) * width;
        DoubleVector s0 = load(out, outAt), s1 = load(out, one), s2 = load(out, two), s3 = load(out, three);
        DoubleVector t0 = load(out, outAt + L),
                t1 = load(out, one + L),
                t2 = load(out, two + L),
                t3 = load(out, three + L);
        for (int k = 0, place = at, own = vAt; k < count; k++, place += step, own += width) {
            DoubleVector u = load(v, own), w = load(v, own + L);
            s0 = load(a, place).fma(u, s0);
            t0 = load(a, place + L).fma(w, t0);
            s1 = load(a, place + second).fma(u, s1);
            t1 = load(a, place + second + L).fma(w, t1);
            s2 = load(a, place + third).fma(u, s2);
            t2 = load(a, place + third + L).fma(w, t2);
            s3 = load(a, place + fourth).fma(u, s3);
            t3 = load(a, place + fourth + L).fma(w, t3);
        }
        s3.intoArray(out, three);
        t3.intoArray(out, three + L);
        s2.intoArray(out, two);
        t2.intoArray(out, two + L);
        s1.intoArray(out, one);
        t1.intoArray(out, one + L);
        s0.intoArray(out, outAt);
        t0.intoArray(out, outAt + L);
    }

    @Override
    void weigh(double[] a, int at, int step, double[] v, int vAt, int width, int count, double[] out) {
        for (int k = 0, place = at, own = vAt; k < count; k++, place += step, own += width) {
            load(a, place).mul(load(v, own)).intoArray(out, own);
            load(a, place + L).mul(load(v, own + L)).intoArray(out, own + L);
        }
    }
}
