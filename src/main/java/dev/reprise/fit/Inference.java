package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.statistics.distribution.ContinuousDistribution;
import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.TDistribution;

/**
 * A fit's table of coefficients, with any intercept first as {@code (intercept)}.
 *
 * @param se the standard errors; NaN for a column that depends on the others, whose estimate is 0
 * @param rows those that count, after any were dropped
 * @param degreesOfFreedom those of the tests: the rows less the parameters, or one less than the clusters
 * @param normal whether the tests are by the normal distribution, as for every family but least squares, and not by Student's t
 * @param errors {@code classical}, {@code robust}, or such as {@code clustered by firm and year}
 */
public record Inference(
        List<String> term,
        double[] estimate,
        double[] se,
        long rows,
        long degreesOfFreedom,
        boolean normal,
        String errors) {
    /** Each estimate over its standard error. */
    public double[] statistic() {
        return Vectors.of(se.length, k -> estimate[k] / se[k]);
    }

    /** The two-sided p-values, for a true coefficient of 0. */
    public double[] p() {
        ContinuousDistribution law = law();
        return Arrays.stream(statistic())
                .map(value -> Double.isNaN(value)
                        ? value
                        : Double.isInfinite(value) ? 0 : 2 * law.survivalProbability(Math.abs(value)))
                .toArray();
    }

    /** The lower ends of the 95% intervals. */
    public double[] lower() {
        return end(0.025);
    }

    /** The upper ends of the 95% intervals. */
    public double[] upper() {
        return end(0.975);
    }

    private double[] end(double share) {
        double reach = law().inverseCumulativeProbability(share);
        return Vectors.of(se.length, k -> estimate[k] + reach * se[k]);
    }

    private ContinuousDistribution law() {
        return normal ? NormalDistribution.of(0, 1) : TDistribution.of(Math.max(1, degreesOfFreedom));
    }
}
