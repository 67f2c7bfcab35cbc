package dev.reprise.judge;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/**
 * A scenario's objective at one penalty, from its definition, as a weighted mean. A point holds the coefficients and then
 * the intercept of the centred columns, each to 32 digits.
 */
final class Objective {
    final int rows;
    final int columns;
    final double[] l1;
    final double[] l2;
    final double[] lower;
    final double[] upper;
    /** Each column's root mean square as given, to which its rounding is proportional. */
    final double[] sizes;
    /** What turns this objective into the command's. */
    final double unit;

    private final Scenario scenario;
    private final boolean logistic;
    private final double[] weights;
    private final double[] centres;
    /** The share by which rounding a column can change its deviation, where the penalty uses that. */
    private final double[] blur;

    /** {@code heldOut} is the fold to leave out, or NaN. */
    Objective(Scenario scenario, double lambda, double heldOut) {
        this.scenario = scenario;
        rows = scenario.rows.length;
        columns = scenario.columns();
        logistic = scenario.command == Scenario.Command.LOGISTIC;
        boolean lstsq = scenario.command == Scenario.Command.LSTSQ;
        unit = lstsq ? rows : 1;
        double[] given = vector(
                rows,
                i -> scenario.folds != null && scenario.folds[i] == heldOut
                        ? 0
                        : scenario.weights == null ? 1 : scenario.weights[i]);
        double total = Arrays.stream(given).sum();
        weights = vector(rows, i -> given[i] / total);
        l1 = new double[columns + 1];
        l2 = new double[columns + 1];
        centres = new double[columns + 1];
        blur = new double[columns];
        sizes = Scenario.filled(columns + 1, 1);
        lower = Arrays.copyOf(scenario.lower, columns + 1);
        upper = Arrays.copyOf(scenario.upper, columns + 1);
        lower[columns] = scenario.intercept ? Double.NEGATIVE_INFINITY : 0;
        upper[columns] = -lower[columns];
        for (int j = 0; j < columns; j++) {
            int column = j;
            double[] values = vector(rows, i -> scenario.rows[i][column]);
            double deviation = Math.sqrt(variance(values));
            double scale = scenario.standardize && !lstsq ? deviation : 1;
            double ratio = lstsq ? 0 : scenario.ratio;
            centres[j] = scenario.intercept ? mean(i -> values[i]) : 0;
            sizes[j] = Math.sqrt(mean(i -> values[i] * values[i]));
            l1[j] = lambda / unit * scenario.factors[j] * ratio * scale;
            l2[j] = lambda / unit * scenario.factors[j] * (1 - ratio) * scale * scale;
            blur[j] = scale == 1 || scale == 0 ? 0 : Math.ulp(1.0) * sizes[j] / scale;
            if (scale == 0 || (scenario.intercept ? deviation : sizes[j]) == 0) {
                lower[j] = Math.min(Math.max(0, lower[j]), upper[j]);
                upper[j] = lower[j];
            }
        }
    }

    static double[] vector(int length, IntToDoubleFunction entry) {
        return IntStream.range(0, length).mapToDouble(entry).toArray();
    }

    private double mean(IntToDoubleFunction value) {
        double sum = 0;
        for (int i = 0; i < rows; i++) {
            sum += weights[i] == 0 ? 0 : weights[i] * value.applyAsDouble(i);
        }
        return sum;
    }

    /** About the heaviest row's value, so that it is exactly 0 for a constant. */
    private double variance(double[] values) {
        double pivot = values[
                IntStream.range(0, rows)
                        .reduce((a, b) -> weights[b] > weights[a] ? b : a)
                        .orElseThrow()];
        double centre = mean(i -> values[i] - pivot);
        return mean(i -> Math.pow(values[i] - pivot - centre, 2));
    }

    double nullValue() {
        if (!logistic) {
            return (scenario.intercept ? variance(scenario.y) : mean(i -> scenario.y[i] * scenario.y[i])) / 2;
        }
        double share = scenario.intercept ? Math.min(mean(i -> scenario.y[i]), mean(i -> 1 - scenario.y[i])) : 0.5;
        return -share * Math.log(share) - (1 - share) * Math.log1p(-share);
    }

    /** The nearest point within the bounds. */
    DD[] point(double intercept, double[] coefficients) {
        DD[] point = new DD[columns + 1];
        point[columns] = DD.of(intercept);
        for (int j = 0; j < columns; j++) {
            point[j] = DD.of(Math.min(Math.max(coefficients[j], lower[j]), upper[j]));
            point[columns] = point[columns].add(DD.ofProduct(coefficients[j], centres[j]));
        }
        return point;
    }

    DD entry(int row, int unknown) {
        return unknown == columns ? DD.ONE : DD.ofDifference(scenario.rows[row][unknown], centres[unknown]);
    }

    DD[] predictors(DD[] point) {
        int[] support =
                IntStream.range(0, columns).filter(j -> !point[j].isZero()).toArray();
        DD shift = point[columns];
        for (int j : support) {
            shift = shift.subtract(point[j].multiply(centres[j]));
        }
        DD[] predictors = new DD[rows];
        for (int i = 0; i < rows; i++) {
            DD sum = shift;
            for (int j : support) {
                if (scenario.rows[i][j] != 0) {
                    sum = sum.add(point[j].multiply(scenario.rows[i][j]));
                }
            }
            predictors[i] = sum;
        }
        return predictors;
    }

    /** Above 0 where a row is on the other class's side. */
    private double wrongness(int row, DD predictor) {
        return (1 - 2 * scenario.y[row]) * predictor.doubleValue();
    }

    double loss(int row, DD predictor) {
        double wrong = wrongness(row, predictor);
        return logistic
                ? Math.max(0, wrong) + Math.log1p(Math.exp(-Math.abs(wrong)))
                : Math.pow(slope(row, predictor), 2) / 2;
    }

    double slope(int row, DD predictor) {
        return logistic
                ? (1 - 2 * scenario.y[row]) / (1 + Math.exp(-wrongness(row, predictor)))
                : predictor.subtract(scenario.y[row]).doubleValue();
    }

    /** A row's weight in the Hessian. */
    double curvature(int row, DD predictor) {
        double odds = Math.exp(-Math.abs(predictor.doubleValue()));
        return weights[row] * (logistic ? odds / (1 + odds) / (1 + odds) : 1);
    }

    double value(DD[] point) {
        DD[] predictors = predictors(point);
        double sum = mean(i -> loss(i, predictors[i]));
        for (int j = 0; j < columns; j++) {
            double size = Math.abs(point[j].doubleValue());
            sum += l1[j] * size + l2[j] * size * size / 2;
        }
        return sum;
    }

    /** Of the loss and the ridge, at some unknowns. */
    DD[] gradient(DD[] point, DD[] predictors, int[] unknowns) {
        double[] slopes = vector(rows, i -> weights[i] * slope(i, predictors[i]));
        DD total = Arrays.stream(slopes).mapToObj(DD::of).reduce(DD.ZERO, DD::add);
        DD[] gradient = new DD[columns + 1];
        for (int j : unknowns) {
            DD sum = j == columns ? total : point[j].multiply(l2[j]).subtract(total.multiply(centres[j]));
            for (int i = 0; j < columns && i < rows; i++) {
                if (scenario.rows[i][j] != 0) {
                    sum = sum.add(DD.ofProduct(slopes[i], scenario.rows[i][j]));
                }
            }
            gradient[j] = sum;
        }
        return gradient;
    }

    /** How far the predictors can move when a point's numbers are rounded to double precision. */
    double rounding(DD[] point) {
        return Math.ulp(0.5)
                * IntStream.rangeClosed(0, columns)
                        .mapToDouble(j -> Math.abs(point[j].doubleValue()) * sizes[j])
                        .sum();
    }

    /** How far the penalty can move when the data is rounded. */
    double penaltyRounding(DD[] point) {
        return IntStream.range(0, columns)
                .mapToDouble(j -> blur[j] * Math.abs(point[j].hi()) * (l1[j] + l2[j] * Math.abs(point[j].hi())))
                .sum();
    }

    /** Whether a point puts every row on its own side at no penalty, and the bounds let it grow for ever. */
    boolean separates(DD[] point) {
        DD[] predictors = predictors(point);
        return logistic
                && IntStream.range(0, rows).allMatch(i -> weights[i] == 0 || wrongness(i, predictors[i]) < 0)
                && IntStream.range(0, columns)
                        .allMatch(j -> point[j].isZero()
                                || l1[j] + l2[j] == 0 && Double.isInfinite(point[j].hi() > 0 ? upper[j] : lower[j]));
    }
}
