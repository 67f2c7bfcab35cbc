package dev.reprise.device.cpu;

import dev.reprise.device.Operation;
import dev.reprise.matrix.SparseMatrix;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.IntVector;
import jdk.incubator.vector.VectorSpecies;
import org.jspecify.annotations.Nullable;

/** The inner loops on the Vector API. Tails fall to the scalar forms. */
final class VectorKernels extends Kernels {
    private static final VectorSpecies<Double> SPECIES = DoubleVector.SPECIES_PREFERRED;
    private static final int L = SPECIES.length();
    private static final boolean FEW_REGISTERS = L == 4;

    /** An x86 processor without AVX2 may have no fused multiply-add, which the JVM would then emulate very slowly. */
    static Kernels ifSupported() {
        boolean fused =
                IntVector.SPECIES_PREFERRED.vectorBitSize() >= 256 || "aarch64".equals(System.getProperty("os.arch"));
        return fused ? new VectorKernels() : scalar();
    }

    static DoubleVector load(double[] array, int at) {
        return DoubleVector.fromArray(SPECIES, array, at);
    }

    private static DoubleVector all(double value) {
        return DoubleVector.broadcast(SPECIES, value);
    }

    /** The API's own reduction adds in an order that changes when the method is compiled. */
    private static double total(double[] spill, int vector) {
        double sum = 0;
        for (int k = 0; k < L; k++) {
            sum += spill[vector * L + k];
        }
        return sum;
    }

    @Override
    public int vectorLength() {
        return L;
    }

    @Override
    SingleKernels single() {
        return Single.KERNELS;
    }
    /** Loaded only when needed, which spares most runs the start-up of a second vector type. */
    private static final class Single {
        static final SingleKernels KERNELS = new VectorSingleKernels();
    }

    @Override
    public double dot(double[] a, double[] b, int from, int to) {
        int end = to - (to - from) % L;
        int split = to - (to - from) % (4 * L);
        DoubleVector first = all(0);
        DoubleVector second = first;
        DoubleVector third = first;
        DoubleVector fourth = first;
        for (int k = from; k < split; k += 4 * L) {
            first = load(a, k).fma(load(b, k), first);
            second = load(a, k + L).fma(load(b, k + L), second);
            third = load(a, k + 2 * L).fma(load(b, k + 2 * L), third);
            fourth = load(a, k + 3 * L).fma(load(b, k + 3 * L), fourth);
        }
        DoubleVector both = first.add(second).add(third.add(fourth));
        for (int k = split; k < end; k += L) {
            both = load(a, k).fma(load(b, k), both);
        }
        double sum = both.lane(0) + both.lane(1);
        if (L >= 4) {
            sum += both.lane(2) + both.lane(3);
        }
        if (L >= 8) {
            sum += both.lane(4) + both.lane(5) + both.lane(6) + both.lane(7);
        }
        for (int k = 8; k < L; k++) {
            sum += both.lane(k);
        }
        return sum + super.dot(a, b, end, to);
    }

    @Override
    public void subtractScaled(double[] y, int yAt, double scale, double[] x, int xAt, int count) {
        int k = 0;
        for (; k + L <= count; k += L) {
            all(-scale).fma(load(x, xAt + k), load(y, yAt + k)).intoArray(y, yAt + k);
        }
        super.subtractScaled(y, yAt + k, scale, x, xAt + k, count - k);
    }

    /** The width is two vectors. */
    @Override
    void rotate(double[] panel, int at, int width, double cosine, double sine) {
        for (int k = at; k < at + 2 * L; k += L) {
            DoubleVector u = load(panel, k), v = load(panel, k + 2 * L);
            all(cosine).fma(u, all(-sine).mul(v)).intoArray(panel, k);
            all(sine).fma(u, all(cosine).mul(v)).intoArray(panel, k + 2 * L);
        }
    }

    @Override
    void divide(double[] y, int at, double divisor, int count) {
        int k = 0;
        for (; k + L <= count; k += L) {
            load(y, at + k).div(all(divisor)).intoArray(y, at + k);
        }
        super.divide(y, at + k, divisor, count - k);
    }

    @Override
    void normalRows(
            SparseMatrix a, int first, int end, double @Nullable [] weights, double[] x, double[] g, int lanes) {
        if (lanes != LINE || L != LINE && 2 * L != LINE) {
            super.normalRows(a, first, end, weights, x, g, lanes);
            return;
        }
        for (int row = first; row < end; row++) {
            if (L == LINE) {
                normalOne(a, row, weights == null ? 1 : weights[row], x, g);
            } else {
                normalTwo(a, row, weights == null ? 1 : weights[row], x, g);
            }
        }
    }

    private static void normalOne(SparseMatrix a, int row, double weight, double[] x, double[] g) {
        int[] indices = a.indices();
        double[] values = a.values();
        int start = a.offsets()[row], end = a.offsets()[row + 1];
        DoubleVector u = all(0);
        for (int k = start; k < end; k++) {
            u = all(values[k]).fma(load(x, DenseProduct.LEAD + indices[k] * L), u);
        }
        u = u.mul(all(weight));
        for (int k = start; k < end; k++) {
            int at = DenseProduct.LEAD + indices[k] * L;
            all(values[k]).fma(u, load(g, at)).intoArray(g, at);
        }
    }

    private static void normalTwo(SparseMatrix a, int row, double weight, double[] x, double[] g) {
        int[] indices = a.indices();
        double[] values = a.values();
        int start = a.offsets()[row], end = a.offsets()[row + 1];
        DoubleVector u = all(0), v = u;
        for (int k = start; k < end; k++) {
            DoubleVector value = all(values[k]);
            int at = DenseProduct.LEAD + indices[k] * 2 * L;
            u = value.fma(load(x, at), u);
            v = value.fma(load(x, at + L), v);
        }
        u = u.mul(all(weight));
        v = v.mul(all(weight));
        for (int k = start; k < end; k++) {
            DoubleVector value = all(values[k]);
            int at = DenseProduct.LEAD + indices[k] * 2 * L;
            value.fma(u, load(g, at)).intoArray(g, at);
            value.fma(v, load(g, at + L)).intoArray(g, at + L);
        }
    }

    @Override
    boolean fewRegisters() {
        return FEW_REGISTERS;
    }

    @Override
    void copyPanelRow(double[] row, int from, double[] panel, int at, int count) {
        if (count == 2 * L) {
            load(row, from).intoArray(panel, at);
            load(row, from + L).intoArray(panel, at + L);
        } else {
            super.copyPanelRow(row, from, panel, at, count);
        }
    }

    @Override
    int multiplyRows(int lanes) {
        return FEW_REGISTERS && lanes == 2 * L ? 4 : TILE_ROWS;
    }

    @Override
    void multiplyTile(double[][] a, double[] x, int at, int lanes, int from, int to, double[] out, int outAt) {
        if (lanes == 2 * L && FEW_REGISTERS) {
            VectorTiles.multiplyTwoShort(a, x, at, from, to, out, outAt);
        } else if (lanes == 2 * L) {
            VectorTiles.multiplyTwo(a, x, at, from, to, out, outAt);
        } else if (lanes == L) {
            VectorTiles.multiplyOne(a, x, at, from, to, out, outAt);
        } else {
            int end = to - (to - from) % L;
            VectorTiles.multiplyLane(a, x, at, from, end, out);
            for (int i = 0; i < TILE_ROWS; i++) {
                double sum = total(out, i);
                for (int k = end; k < to; k++) {
                    sum += a[i][k] * x[at + k];
                }
                out[i] = sum;
            }
        }
    }

    @Override
    void accumulateTile(double[][] a, double[] r, double[] g, int at, int lanes, int from, int to) {
        if (lanes == 2 * L) {
            VectorTiles.accumulateTwo(a, r, g, at, from, to);
        } else if (lanes == L) {
            VectorTiles.accumulateOne(a, r, g, at, from, to);
        } else {
            int end = to - (to - from) % L;
            VectorTiles.accumulateLane(a, r, g, at, from, end);
            super.accumulateTile(a, r, g, at, 1, end, to);
        }
    }

    /** With less than a vector of lanes, each row spills into the next ones, which are written after it. */
    @Override
    void sparseRows(SparseMatrix a, int first, int end, double[] x, double[] y, int lanes) {
        int row = first;
        if (lanes > 2 && lanes < L && L <= SLACK) {
            int[] offsets = a.offsets();
            int[] indices = a.indices();
            double[] values = a.values();
            for (; (end - row) * lanes >= L; row++) {
                DoubleVector sum = all(0);
                for (int k = offsets[row], stop = offsets[row + 1]; k < stop; k++) {
                    sum = all(values[k]).fma(load(x, indices[k] * lanes), sum);
                }
                sum.intoArray(y, row * lanes);
            }
        }
        super.sparseRows(a, row, end, x, y, lanes);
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
                s0 = value.fma(load(x, at), s0);
                s1 = value.fma(load(x, at + L), s1);
                s2 = value.fma(load(x, at + 2 * L), s2);
                s3 = value.fma(load(x, at + 3 * L), s3);
            }
            int at = row * lanes + lane;
            s0.intoArray(y, at);
            s1.intoArray(y, at + L);
            s2.intoArray(y, at + 2 * L);
            s3.intoArray(y, at + 3 * L);
        }
        for (; lane + 2 * L <= lanes; lane += 2 * L) {
            DoubleVector s0 = all(0), s1 = s0;
            for (int k = start; k < end; k++) {
                DoubleVector value = all(values[k]);
                int at = indices[k] * lanes + lane;
                s0 = value.fma(load(x, at), s0);
                s1 = value.fma(load(x, at + L), s1);
            }
            s0.intoArray(y, row * lanes + lane);
            s1.intoArray(y, row * lanes + lane + L);
        }
        // The last vector may overlap the one before it.
        for (; lane < lanes && lanes >= L; lane += L) {
            int first = Math.min(lane, lanes - L);
            DoubleVector sum = all(0);
            for (int k = start; k < end; k++) {
                sum = all(values[k]).fma(load(x, indices[k] * lanes + first), sum);
            }
            sum.intoArray(y, row * lanes + first);
        }
        super.sparseRow(a, row, x, y, lanes, lane);
    }

    @Override
    void scatterRow(SparseMatrix a, int row, double[] r, double[] g, int lanes, int firstLane) {
        int[] indices = a.indices();
        double[] values = a.values();
        int start = a.offsets()[row], end = a.offsets()[row + 1];
        int lane = firstLane;
        for (; lane + 2 * L <= lanes; lane += 2 * L) {
            DoubleVector u = load(r, row * lanes + lane), v = load(r, row * lanes + lane + L);
            for (int k = start; k < end; k++) {
                DoubleVector value = all(values[k]);
                int at = indices[k] * lanes + lane;
                value.fma(u, load(g, at)).intoArray(g, at);
                value.fma(v, load(g, at + L)).intoArray(g, at + L);
            }
        }
        if (lane + L <= lanes) {
            DoubleVector u = load(r, row * lanes + lane);
            for (int k = start; k < end; k++) {
                int at = indices[k] * lanes + lane;
                all(values[k]).fma(u, load(g, at)).intoArray(g, at);
            }
            lane += L;
        }
        super.scatterRow(a, row, r, g, lanes, lane);
    }

    @Override
    void apply(Operation operation, Span a, Span b, Span c, double[] out, int from, int to) {
        int end = to - (to - from) % L;
        boolean done = end > from && VectorArithmetic.apply(operation, a, b, c, out, from, end);
        super.apply(operation, a, b, c, out, done ? end : from, to);
    }

    @Override
    void spread(double[] values, int first, int stride, int count, double[] out, int lanes) {
        if (lanes == 1 || lanes < L && count * lanes + L > out.length) {
            super.spread(values, first, stride, count, out, lanes);
            return;
        }
        for (int k = 0; k < count; k++) {
            DoubleVector value = all(values[first + k * stride]);
            for (int lane = 0; lane < lanes; lane += L) {
                value.intoArray(out, k * lanes + Math.min(lane, Math.max(0, lanes - L)));
            }
        }
    }
}
