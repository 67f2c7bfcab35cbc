package dev.reprise.device.cpu.small;

/** Sums of products down the rows of blocks, lane by lane, in scalar form. {@code VectorLaneSums} takes a vector of lanes at a time. */
class LaneSums {
    /** So many sums share each value of the vector. */
    static final int TOGETHER = 4;

    static LaneSums vectors() {
        return VectorLaneSums.create();
    }

    /** The lanes that one call takes. */
    int lanes() {
        return 1;
    }

    /** out[outAt + m·width] += Σₖ a[at + m·next + k·step]·v[vAt + k·width], for m below {@code sums} and k below {@code count}. */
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
        double s0 = out[outAt], s1 = out[one], s2 = out[two], s3 = out[three];
        for (int k = 0, place = at; k < count; k++, place += step) {
            double factor = v[vAt + k * width];
            s0 += a[place] * factor;
            s1 += a[place + second] * factor;
            s2 += a[place + third] * factor;
            s3 += a[place + fourth] * factor;
        }
        out[three] = s3;
        out[two] = s2;
        out[one] = s1;
        out[outAt] = s0;
    }

    /** out[vAt + k·width] = a[at + k·step]·v[vAt + k·width]. */
    void weigh(double[] a, int at, int step, double[] v, int vAt, int width, int count, double[] out) {
        for (int k = 0; k < count; k++) {
            out[vAt + k * width] = a[at + k * step] * v[vAt + k * width];
        }
    }
}
