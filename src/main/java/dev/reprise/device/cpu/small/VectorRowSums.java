package dev.reprise.device.cpu.small;

import java.util.Arrays;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/** The same products, a vector of a row's columns at a time. */
final class VectorRowSums extends RowSums {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int L = SPECIES.length();

    static RowSums create() {
        return new VectorRowSums();
    }

    private static DoubleVector load(double[] array, int at) {
        return DoubleVector.fromArray(SPECIES, array, at);
    }

    private static DoubleVector spread(double value) {
        return DoubleVector.broadcast(SPECIES, value);
    }

    @Override
    public void lay(double[] from, int columns, double[] shifts, double[] roots, int rows, double[] to, int width) {
        for (int j = (columns - 1) / L * L; j >= 0; j -= L) {
            layColumns(from, columns, shifts, roots, rows, to, width, j);
        }
    }

    /** What runs over a row's end is put right by the columns before these. */
    private static void layColumns(
            double[] from, int columns, double[] shifts, double[] roots, int rows, double[] to, int width, int j) {
        DoubleVector shift = load(shifts, j);
        for (int i = 0, in = j, out = j; i < rows; i++, in += columns, out += width) {
            load(from, in).sub(shift).mul(spread(roots[i])).intoArray(to, out);
        }
    }

    @Override
    public void gram(double[] a, int rows, int width, double[] out) {
        for (int j = 0; j < width; j += BLOCK) {
            for (int k = 0; k < j + BLOCK; k += 2 * L) {
                tile(a, rows, width, j, k, out);
            }
        }
    }

    private static void tile(double[] a, int rows, int width, int j, int k, double[] out) {
        DoubleVector s0 = DoubleVector.zero(SPECIES), s1 = s0, s2 = s0, s3 = s0, t0 = s0, t1 = s0, t2 = s0, t3 = s0;
        for (int i = 0, left = j, right = k; i < rows; i++, left += width, right += width) {
            DoubleVector u = load(a, right), w = load(a, right + L), c = spread(a[left]);
            s0 = c.fma(u, s0);
            t0 = c.fma(w, t0);
            c = spread(a[left + 1]);
            s1 = c.fma(u, s1);
            t1 = c.fma(w, t1);
            c = spread(a[left + 2]);
            s2 = c.fma(u, s2);
            t2 = c.fma(w, t2);
            c = spread(a[left + 3]);
            s3 = c.fma(u, s3);
            t3 = c.fma(w, t3);
        }
        int next = width + PADDING, at = j * next + k;
        s0.intoArray(out, at);
        t0.intoArray(out, at + L);
        s1.intoArray(out, at + next);
        t1.intoArray(out, at + next + L);
        s2.intoArray(out, at + 2 * next);
        t2.intoArray(out, at + 2 * next + L);
        s3.intoArray(out, at + 3 * next);
        t3.intoArray(out, at + 3 * next + L);
    }

    @Override
    public void times(double[] a, int rows, int width, double[] x, double[] out) {
        Arrays.fill(out, 0, rows, 0);
        for (int j = 0; j < width; j += 3 * L) {
            addColumns(a, rows, width, j, x, out);
        }
    }

    private static void addColumns(double[] a, int rows, int width, int j, double[] x, double[] out) {
        DoubleVector u = load(x, j), v = load(x, j + L), w = load(x, j + 2 * L);
        for (int i = 0, at = j; i < rows; i++, at += width) {
            out[i] += load(a, at)
                    .fma(u, load(a, at + L).fma(v, load(a, at + 2 * L).mul(w)))
                    .reduceLanes(VectorOperators.ADD);
        }
    }

    @Override
    public void transposedTimes(double[] a, int rows, int width, double[] r, double[] out) {
        for (int j = 0; j < width; j += 3 * L) {
            sumColumns(a, rows, width, j, r, out);
        }
    }

    private static void sumColumns(double[] a, int rows, int width, int j, double[] r, double[] out) {
        DoubleVector u = DoubleVector.zero(SPECIES), v = u, w = u;
        for (int i = 0, at = j; i < rows; i++, at += width) {
            DoubleVector c = spread(r[i]);
            u = load(a, at).fma(c, u);
            v = load(a, at + L).fma(c, v);
            w = load(a, at + 2 * L).fma(c, w);
        }
        u.intoArray(out, j);
        v.intoArray(out, j + L);
        w.intoArray(out, j + 2 * L);
    }
}
