package dev.reprise.score;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The weights of two classes by their scores, in bounded memory: past 200,000 distinct scores, neighbouring ones are merged. */
public final class Ranking {
    private static final int MOST_SCORES = 200_000;

    private Map<Long, double[]> weights = new HashMap<>();
    private int droppedBits;

    public void add(double score, boolean positive, double weight) {
        long bits = Double.doubleToLongBits(score + 0);
        weights.computeIfAbsent((bits ^ (bits >> 63 >>> 1)) >> droppedBits, unused -> new double[2])[
                positive ? 1 : 0] += weight;
        while (weights.size() > MOST_SCORES) {
            Map<Long, double[]> merged = new HashMap<>();
            weights.forEach((key, pair) ->
                    merged.merge(key >> 2, pair, (one, other) -> new double[] {one[0] + other[0], one[1] + other[1]}));
            weights = merged;
            droppedBits += 2;
        }
    }

    /** The shares of the negative and of the positive rows above each threshold. They are NaN if a class has no weight. */
    double[][] curve() {
        double[][] sums = new double[2][weights.size() + 1];
        int count = 0;
        for (double[] pair : new TreeMap<>(weights).descendingMap().values()) {
            count++;
            sums[0][count] = sums[0][count - 1] + pair[0];
            sums[1][count] = sums[1][count - 1] + pair[1];
        }
        return Arrays.stream(sums)
                .map(sum -> Vectors.of(sum.length, k -> sum[k] / sum[sum.length - 1]))
                .toArray(double[][]::new);
    }

    /** The area under that curve. */
    public double area() {
        double[][] curve = curve();
        return IntStream.range(1, curve[0].length)
                .mapToDouble(k -> (curve[0][k] - curve[0][k - 1]) * (curve[1][k] + curve[1][k - 1]) / 2)
                .sum();
    }
}
