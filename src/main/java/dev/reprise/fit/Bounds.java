package dev.reprise.fit;

import dev.reprise.problem.Region;
import java.util.Arrays;

/** Bounds on the coefficients: one number for all, or one for each. */
record Bounds(double[] lower, double[] upper) {
    static final Bounds NONE =
            new Bounds(new double[] {Double.NEGATIVE_INFINITY}, new double[] {Double.POSITIVE_INFINITY});

    Bounds withLower(double[] values) {
        BadInputException.require(
                Arrays.stream(values).allMatch(value -> value < Double.POSITIVE_INFINITY),
                "a lower bound must be a number or -inf");
        return new Bounds(values.clone(), upper);
    }

    Bounds withUpper(double[] values) {
        BadInputException.require(
                Arrays.stream(values).allMatch(value -> value > Double.NEGATIVE_INFINITY),
                "an upper bound must be a number or inf");
        return new Bounds(lower, values.clone());
    }

    boolean any() {
        return Arrays.stream(lower).anyMatch(Double::isFinite)
                || Arrays.stream(upper).anyMatch(Double::isFinite);
    }

    Region.Box box(int columns, Labels labels) {
        Region.Box box =
                new Region.Box(forEach(lower, columns, "lower bounds"), forEach(upper, columns, "upper bounds"));
        for (int j = 0; j < columns; j++) {
            if (box.lower()[j] > box.upper()[j]) {
                throw new BadInputException("the lower bound " + box.lower()[j] + " of " + labels.describe(j)
                        + " is above its upper bound " + box.upper()[j]);
            }
        }
        return box;
    }

    static double[] forEach(double[] values, int columns, String what) {
        BadInputException.require(
                values.length == 1 || values.length == columns,
                values.length + " " + what + " were given for " + columns
                        + " columns, indicators included; give one, or one for each");
        return values.length == columns ? values : Vectors.of(columns, j -> values[0]);
    }
}
