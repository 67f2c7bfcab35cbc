package dev.reprise.solve;

import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The λ to solve for: a list, or a path down from the smallest that zeroes every coefficient. Either ends after a fit with more than {@code mostNonZeros}. Only the default path {@code goesOn} while a held-out error falls. */
public record Penalties(
        double @Nullable [] list, int pathLength, @Nullable Double minRatio, int mostNonZeros, boolean goesOn) {
    public static final Penalties PATH = new Penalties(null, 100, null, Integer.MAX_VALUE, true);
    private static final int MOST = 100_000;

    /** An error still falls if so many penalties have taken this share from it. */
    private static final int LAST_FEW = 5;

    private static final double CLEAR_FALL = 1e-4;

    public Penalties listed(double[] values) {
        Refusal.require(values.length > 0, "at least one lambda is needed");
        for (double value : values) {
            Refusal.require(value >= 0 && Double.isFinite(value), "lambda must be 0 or more, and finite, not " + value);
        }
        return new Penalties(values.clone(), pathLength, minRatio, mostNonZeros, false);
    }

    public Penalties counted(int value) {
        Refusal.require(value >= 1 && value <= MOST, "the lambda count must be from 1 to " + MOST + ", not " + value);
        return new Penalties(list, value, minRatio, mostNonZeros, false);
    }

    public Penalties downTo(double value) {
        Refusal.require(value > 0 && value <= 1, "the lambda min ratio must be above 0 and at most 1, not " + value);
        return new Penalties(list, pathLength, value, mostNonZeros, false);
    }

    public Penalties limitedTo(int value) {
        Refusal.require(value >= 0, "the most non-zeros must be 0 or more, not " + value);
        return new Penalties(list, pathLength, minRatio, value, goesOn);
    }

    /** The largest alone. */
    public Penalties first() {
        return list == null
                ? counted(1)
                : listed(new double[] {Arrays.stream(list).max().orElseThrow()});
    }

    /** The smallest over the largest. */
    public double depth(boolean wide) {
        return depth(from(1, wide));
    }

    public static double depth(double[] lambdas) {
        java.util.DoubleSummaryStatistics range = Arrays.stream(lambdas).summaryStatistics();
        return range.getMax() > 0 ? range.getMin() / range.getMax() : 1;
    }

    public int count() {
        return list == null ? pathLength : list.length;
    }

    public double[] from(double largest, boolean wide) {
        double ratio = minRatio != null ? minRatio : wide ? 1e-2 : 1e-4;
        return list != null
                ? list.clone()
                : Vectors.of(pathLength, k -> largest * StrictMath.pow(ratio, k / Math.max(1.0, pathLength - 1)));
    }

    /** Whether the last of a path's held-out errors is the least, and by more than the fits' tolerance could explain. */
    public static boolean stillFalls(double[] errors, double tolerance) {
        double last = errors[errors.length - 1];
        return Arrays.stream(errors).allMatch(error -> error >= last)
                && errors[Math.max(0, errors.length - 1 - LAST_FEW)] - last
                        > Math.max(CLEAR_FALL * Math.abs(last), tolerance * Math.abs(errors[0]));
    }
}
