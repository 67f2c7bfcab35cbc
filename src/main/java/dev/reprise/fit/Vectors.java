package dev.reprise.fit;

import dev.reprise.device.cpu.Kernels;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;

/** Elementwise arithmetic on host vectors. Each returns a new array. */
final class Vectors {
    private Vectors() {}

    static double[] of(int length, IntToDoubleFunction entry) {
        double[] result = new double[length];
        Arrays.setAll(result, entry);
        return result;
    }

    static double[] times(double[] a, double[] b) {
        return of(a.length, j -> a[j] * b[j]);
    }

    /** a/b, or 0 where b is 0. */
    static double[] over(double[] a, double[] b) {
        return of(a.length, j -> b[j] == 0 ? 0 : a[j] / b[j]);
    }

    static double[] pick(double[] values, int[] places) {
        return of(places.length, k -> values[places[k]]);
    }

    static double[] scatter(double[] values, int[] places, int length) {
        double[] result = new double[length];
        for (int k = 0; k < places.length; k++) {
            result[places[k]] = values[k];
        }
        return result;
    }

    static double squaredNorm(double[] a) {
        return Kernels.scalar().dot(a, a, 0, a.length);
    }

    static double[][] pickEach(double[][] vectors, int[] places) {
        return Arrays.stream(vectors).map(vector -> pick(vector, places)).toArray(double[][]::new);
    }

    static double[][] scatterEach(double[][] vectors, int[] places, int length) {
        return Arrays.stream(vectors)
                .map(vector -> scatter(vector, places, length))
                .toArray(double[][]::new);
    }
}
