package dev.reprise.score;

import dev.reprise.matrix.Vectors;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** Counts or claims by their predicted rate, in bounded memory. A rate is per unit of exposure, which is the exponential of a row's offset. */
public final class Lift {
    /** Rates that differ by less than one part in so many share a bin. */
    private static final double RESOLUTION = 512;

    /** By the logarithm of the rate: the exposure, and the actual and the predicted totals. */
    private final SortedMap<Long, double[]> bins = new TreeMap<>();

    public void add(double predictor, double offset, double target, double weight) {
        double[] bin = bins.computeIfAbsent(Math.round(RESOLUTION * (predictor - offset)), unused -> new double[3]);
        bin[0] += weight * Math.exp(offset);
        bin[1] += weight * target;
        bin[2] += weight * Math.exp(predictor);
    }

    /** {@code lift} has each tenth of the exposure's number, and its actual and predicted rates; {@code calibration} has each twentieth's predicted and actual ones. */
    public Map<String, double[][]> curves() {
        double[][] twentieths = parts(20);
        return Map.of("lift", parts(10), "calibration", new double[][] {twentieths[2], twentieths[1]});
    }

    /** A bin that two parts share is split between them. */
    private double[][] parts(int count) {
        double each = bins.values().stream().mapToDouble(bin -> bin[0]).sum() / count;
        double[][] parts = {Vectors.of(count, k -> k + 1), new double[count], new double[count]};
        double before = 0;
        for (double[] bin : bins.values()) {
            for (int k = (int) (before / each); k < count && k * each < before + bin[0]; k++) {
                double share = (Math.min(before + bin[0], (k + 1) * each) - Math.max(before, k * each)) / bin[0];
                parts[1][k] += share * bin[1] / each;
                parts[2][k] += share * bin[2] / each;
            }
            before += bin[0];
        }
        return parts;
    }
}
