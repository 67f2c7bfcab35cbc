package dev.reprise.device.cpu;

import java.util.stream.IntStream;
import java.util.stream.LongStream;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** exp and log1p by series. The Vector API's own forms change their last bit once compiled, and a fit must not. */
final class VectorElementary {
    private static final int L = DoubleVector.SPECIES_PREFERRED.length();
    private static final double LN2_HIGH = 0x1.62e42feep-1;
    private static final double LN2_LOW = 0x1.a39ef35793c76p-33;
    /** Adding this rounds to a whole number, which then stands in the low bits. */
    private static final double ROUNDER = 0x1.8p52;

    private static final long ROOT_HALF = Double.doubleToLongBits(Math.sqrt(0.5));
    private static final double[] EXP = IntStream.rangeClosed(0, 13)
            .mapToDouble(k -> 1.0 / LongStream.rangeClosed(1, k).reduce(1, (a, b) -> a * b))
            .toArray();
    private static final double[] ATANH =
            IntStream.rangeClosed(0, 10).mapToDouble(k -> 2.0 / (2 * k + 1)).toArray();

    private VectorElementary() {}

    private static DoubleVector all(double value) {
        return DoubleVector.broadcast(DoubleVector.SPECIES_PREFERRED, value);
    }

    /** eˣ = 2ⁿ·eʳ, with |r| ≤ ln 2 / 2. Results below the normal range become 0. */
    static void exp(Span a, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector x =
                    VectorKernels.load(a.array, a.offset + k).max(-709.0).min(709.5);
            DoubleVector shifted = x.fma(all(1 / (LN2_HIGH + LN2_LOW)), all(ROUNDER));
            DoubleVector n = shifted.sub(ROUNDER);
            DoubleVector r = n.fma(all(-LN2_LOW), n.fma(all(-LN2_HIGH), x));
            DoubleVector sum = all(EXP[13]);
            for (int term = 12; term >= 0; term--) {
                sum = sum.fma(r, all(EXP[term]));
            }
            sum.mul(shifted.reinterpretAsLongs()
                            .add(1023L)
                            .lanewise(VectorOperators.LSHL, 52)
                            .reinterpretAsDoubles())
                    .intoArray(out, k);
        }
    }

    /** With 1 + x = 2ⁿ·m and s = (m − 1)/(m + 1), the logarithm is n·ln 2 + 2·atanh(s). For finite x above −1. */
    static void log1p(Span a, double[] out, int from, int to) {
        exponents(a, out, from, to);
        logarithms(a, out, from, to);
    }

    private static void exponents(Span a, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector u = VectorKernels.load(a.array, a.offset + k).add(1.0);
            u.reinterpretAsLongs()
                    .add((1023L << 52) - ROOT_HALF)
                    .lanewise(VectorOperators.LSHR, 52)
                    .or(Double.doubleToLongBits(0x1p52))
                    .reinterpretAsDoubles()
                    .sub(0x1p52 + 1023)
                    .intoArray(out, k);
        }
    }

    /** {@code out} holds n. */
    private static void logarithms(Span a, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector x = VectorKernels.load(a.array, a.offset + k);
            DoubleVector n = VectorKernels.load(out, k);
            DoubleVector power = n.add(ROUNDER + 1023)
                    .reinterpretAsLongs()
                    .lanewise(VectorOperators.LSHL, 52)
                    .reinterpretAsDoubles();
            // Formed from x itself, so that a tiny x keeps its digits.
            DoubleVector s = x.add(all(1).sub(power)).div(x.add(power.add(1.0)));
            DoubleVector square = s.mul(s);
            DoubleVector sum = all(ATANH[10]);
            for (int term = 9; term >= 0; term--) {
                sum = sum.fma(square, all(ATANH[term]));
            }
            n.fma(all(LN2_HIGH + LN2_LOW), sum.mul(s)).intoArray(out, k);
        }
    }
}
