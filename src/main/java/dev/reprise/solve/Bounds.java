package dev.reprise.solve;

import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import java.util.Arrays;

/** Bounds on the coefficients: one number for all, or one for each. */
public record Bounds(double[] lower, double[] upper) {
    public static final Bounds NONE =
            new Bounds(new double[] {Double.NEGATIVE_INFINITY}, new double[] {Double.POSITIVE_INFINITY});

    public Bounds {
        Refusal.require(
                Arrays.stream(lower).allMatch(value -> value < Double.POSITIVE_INFINITY),
                "a lower bound must be a number or -inf");
        Refusal.require(
                Arrays.stream(upper).allMatch(value -> value > Double.NEGATIVE_INFINITY),
                "an upper bound must be a number or inf");
        lower = lower.clone();
        upper = upper.clone();
    }

    public boolean holdZero() {
        return Arrays.stream(lower).allMatch(bound -> bound <= 0)
                && Arrays.stream(upper).allMatch(bound -> bound >= 0);
    }

    public Bounds select(int[] columns) {
        return new Bounds(select(lower, columns), select(upper, columns));
    }

    /** Of one number for all the columns, or one for each. */
    public static double[] select(double[] values, int[] columns) {
        return values.length == 1 ? values : Vectors.pick(values, columns);
    }

    public boolean any() {
        return Arrays.stream(lower).anyMatch(Double::isFinite)
                || Arrays.stream(upper).anyMatch(Double::isFinite);
    }

    public Region.Box box(int columns, Labels labels) {
        Region.Box box =
                new Region.Box(forEach(lower, columns, "lower bounds"), forEach(upper, columns, "upper bounds"));
        for (int j = 0; j < columns; j++) {
            if (box.lower()[j] > box.upper()[j]) {
                throw new Refusal("the lower bound " + box.lower()[j] + " of " + labels.describe(j)
                        + " is above its upper bound " + box.upper()[j]);
            }
        }
        return box;
    }

    public static double[] forEach(double[] values, int columns, String what) {
        Refusal.require(
                values.length == 1 || values.length == columns,
                values.length + " " + what + " were given for " + columns
                        + " columns, indicators included; give one, or one for each");
        return values.length == columns ? values : Vectors.of(columns, j -> values[0]);
    }
}
