package dev.reprise.device.cpu;

import dev.reprise.device.Operation;
import jdk.incubator.vector.DoubleVector;
import jdk.incubator.vector.VectorOperators;

/** One vector loop for each operation. They stay apart because the JIT compiler boxes vectors in a large method. */
final class VectorArithmetic {
    private static final int L = DoubleVector.SPECIES_PREFERRED.length();

    private VectorArithmetic() {}

    /** Returns false if the operation has no vector form. */
    static boolean apply(Operation operation, Span a, Span b, Span c, double[] out, int from, int to) {
        switch (operation) {
            case ADD -> add(a, b, out, from, to);
            case SUBTRACT -> subtract(a, b, out, from, to);
            case MULTIPLY -> multiply(a, b, out, from, to);
            case MULTIPLY_ADD -> multiplyAdd(a, b, c, out, from, to);
            case DIVIDE -> divide(a, b, out, from, to);
            case MIN -> min(a, b, out, from, to);
            case MAX -> max(a, b, out, from, to);
            case ABS -> abs(a, out, from, to);
            case SQRT -> sqrt(a, out, from, to);
            case EXP -> VectorElementary.exp(a, out, from, to);
            case LOG1P -> VectorElementary.log1p(a, out, from, to);
            case SHRINK -> shrink(a, b, out, from, to);
            case CLAMP -> clamp(a, b, c, out, from, to);
            case EXTRAPOLATE -> extrapolate(a, b, c, out, from, to);
            case CHOOSE -> choose(a, b, c, out, from, to);
            default -> {
                return false;
            }
        }
        return true;
    }

    private static DoubleVector at(Span span, int k) {
        return VectorKernels.load(span.array, span.offset + k);
    }

    private static void add(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).add(at(b, k)).intoArray(out, k);
        }
    }

    private static void subtract(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).sub(at(b, k)).intoArray(out, k);
        }
    }

    private static void multiply(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).mul(at(b, k)).intoArray(out, k);
        }
    }

    private static void multiplyAdd(Span a, Span b, Span c, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).fma(at(b, k), at(c, k)).intoArray(out, k);
        }
    }

    private static void divide(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector v = at(b, k);
            DoubleVector zero = DoubleVector.broadcast(DoubleVector.SPECIES_PREFERRED, 0.0);
            at(a, k).div(v).blend(zero, v.compare(VectorOperators.EQ, zero)).intoArray(out, k);
        }
    }

    private static void min(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).min(at(b, k)).intoArray(out, k);
        }
    }

    private static void max(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).max(at(b, k)).intoArray(out, k);
        }
    }

    private static void abs(Span a, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).abs().intoArray(out, k);
        }
    }

    private static void sqrt(Span a, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).sqrt().intoArray(out, k);
        }
    }

    private static void shrink(Span a, Span b, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector u = at(a, k);
            DoubleVector v = at(b, k);
            u.sub(u.max(v.neg()).min(v)).intoArray(out, k);
        }
    }

    private static void clamp(Span a, Span b, Span c, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(a, k).max(at(b, k)).min(at(c, k)).intoArray(out, k);
        }
    }

    private static void extrapolate(Span a, Span b, Span c, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            DoubleVector u = at(a, k);
            u.sub(at(b, k)).fma(at(c, k), u).intoArray(out, k);
        }
    }

    private static void choose(Span a, Span b, Span c, double[] out, int from, int to) {
        for (int k = from; k < to; k += L) {
            at(c, k).blend(at(b, k), at(a, k).compare(VectorOperators.GT, 0.0)).intoArray(out, k);
        }
    }
}
