package dev.reprise.fit;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;

/** Tells an offset from an exposure whose logarithm was not taken. */
final class Exposures {
    /** A difference of log likelihoods that chance hardly gives. */
    private static final double CLEAR = 4;

    private Exposures() {}

    /** A warning, if the offsets are all above 0 and the first target follows them, and not their exponentials. Those up to 1 look like years, so there the data must speak for them. */
    static List<String> suspicion(Dataset data) {
        double[] offsets = data.offsetValues();
        if (offsets == null || data.encoding().exposure()) {
            return List.of();
        }
        DoubleSummaryStatistics range = Arrays.stream(offsets).summaryStatistics();
        if (range.getMin() <= 0 || range.getMin() == range.getMax()) {
            return List.of();
        }
        double[] weights = requireNonNullElse(data.weights, Vectors.of(offsets.length, i -> 1));
        double[] totals = Vectors.times(data.targetValues()[0], weights);
        double gain = likelihood(
                        totals, weights, Arrays.stream(offsets).map(Math::log).toArray())
                - likelihood(totals, weights, offsets);
        // In units of a typical claim, as if claims were counted.
        double claim = Vectors.squaredNorm(totals) / Arrays.stream(totals).sum();
        return gain / claim > (range.getMax() <= 1.01 ? -CLEAR : 0)
                ? List.of(
                        "the offset '" + data.encoding().offset()
                                + "' looks like an exposure whose logarithm was not taken; if so, give it with Dataset.exposures()")
                : List.of();
    }

    /** Poisson's, for the best intercept, but for a constant. */
    private static double likelihood(double[] totals, double[] weights, double[] offsets) {
        double highest = Arrays.stream(offsets).max().orElseThrow();
        double level = highest
                + Math.log(IntStream.range(0, offsets.length)
                        .mapToDouble(i -> weights[i] * Math.exp(offsets[i] - highest))
                        .sum());
        return IntStream.range(0, offsets.length)
                .mapToDouble(i -> totals[i] * (offsets[i] - level))
                .sum();
    }
}
