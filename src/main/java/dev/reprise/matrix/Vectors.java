package dev.reprise.matrix;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Elementwise arithmetic on host vectors. Each returns a new array, unless it says otherwise. */
public final class Vectors {
    private Vectors() {}

    public static double[] of(int length, IntToDoubleFunction entry) {
        double[] result = new double[length];
        Arrays.setAll(result, entry);
        return result;
    }

    public static double[] times(double[] a, double[] b) {
        double[] result = new double[a.length];
        for (int j = 0; j < a.length; j++) {
            result[j] = a[j] * b[j];
        }
        return result;
    }

    /** a/b, or 0 where b is 0. */
    public static double[] over(double[] a, double[] b) {
        return of(a.length, j -> b[j] == 0 ? 0 : a[j] / b[j]);
    }

    public static double[] pick(double[] values, int[] places) {
        double[] result = new double[places.length];
        for (int k = 0; k < places.length; k++) {
            result[k] = values[places[k]];
        }
        return result;
    }

    public static double[] scatter(double[] values, int[] places, int length) {
        double[] result = new double[length];
        for (int k = 0; k < places.length; k++) {
            result[places[k]] = values[k];
        }
        return result;
    }

    public static double squaredNorm(double[] a) {
        double sum = 0;
        for (double value : a) {
            sum += value * value;
        }
        return sum;
    }

    public static double[][] pickEach(double[][] vectors, int[] places) {
        return Arrays.stream(vectors).map(vector -> pick(vector, places)).toArray(double[][]::new);
    }

    public static double[][] scatterEach(double[][] vectors, int[] places, int length) {
        return Arrays.stream(vectors)
                .map(vector -> scatter(vector, places, length))
                .toArray(double[][]::new);
    }

    /** Each value so many times in a row. */
    public static double[] stretched(double[] values, int times) {
        return times == 1 ? values : of(values.length * times, k -> values[k / times]);
    }

    /** The value that would stand in a place from the top, counted from 1. A heap holds the best so far, with its least first. */
    public static double largest(double[] values, int place) {
        double[] heap = new double[place];
        Arrays.fill(heap, Double.NEGATIVE_INFINITY);
        for (double value : values) {
            if (value > heap[0]) {
                int at = 0;
                for (int child = 1; child < place; child = 2 * at + 1) {
                    child += child + 1 < place && heap[child + 1] < heap[child] ? 1 : 0;
                    if (heap[child] >= value) {
                        break;
                    }
                    heap[at] = heap[child];
                    at = child;
                }
                heap[at] = value;
            }
        }
        return heap[0];
    }

    /** Some places, from the largest key down. */
    public static int[] descending(IntStream places, IntToDoubleFunction key) {
        return places.boxed()
                .sorted(Comparator.comparingDouble(j -> -key.applyAsDouble(j)))
                .mapToInt(Integer::intValue)
                .toArray();
    }

    /** All the places, from the largest value down, with no object for each. */
    public static int[] descending(double[] values) {
        double[] sorted = Arrays.stream(values).map(value -> 0 - value).sorted().toArray();
        return new Codes(
                        Arrays.stream(values)
                                .mapToInt(value -> Arrays.binarySearch(sorted, 0 - value))
                                .toArray(),
                        values.length)
                .order();
    }

    /** Whether some rows' weights are all 0 or 1. */
    public static boolean isMask(double @Nullable [] weights, int[] rows) {
        return weights == null || Arrays.stream(rows).allMatch(i -> weights[i] == 0 || weights[i] == 1);
    }

    /** 0, 1, 2 and so on. */
    public static int[] range(int count) {
        return IntStream.range(0, count).toArray();
    }

    /** The place of the first sorted value that is at least {@code least}. */
    public static int firstFrom(int[] sorted, int least) {
        int found = Arrays.binarySearch(sorted, least);
        return found < 0 ? -found - 1 : found;
    }

    /** Adds to each row of {@code total} in place, and returns it. */
    public static double[][] addTo(double[][] total, double[][] term) {
        for (int i = 0; i < total.length; i++) {
            addTo(total[i], term[i]);
        }
        return total;
    }

    /** Adds a multiple of another vector's first values. */
    public static void addScaled(double[] sum, double scale, double[] values, int count) {
        for (int j = 0; j < count; j++) {
            sum[j] += scale * values[j];
        }
    }

    private static void addTo(double[] total, double[] term) {
        for (int j = 0; j < total.length; j++) {
            total[j] += term[j];
        }
    }

    /** Of sorted values, between the two nearest as NumPy and R take it. */
    public static double quantile(double[] sorted, double share) {
        double place = share * (sorted.length - 1);
        int below = (int) place;
        return sorted[below] + (place - below) * (sorted[Math.min(below + 1, sorted.length - 1)] - sorted[below]);
    }
}
