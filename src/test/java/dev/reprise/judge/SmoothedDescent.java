package dev.reprise.judge;

import dev.reprise.fit.Fit;
import dev.reprise.judge.ModelScenario.Loss;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.numbers.core.DD;

/**
 * A model's objective from its definition, less its value at a perfect fit, and damped Newton steps that lower it while every
 * corner is rounded less and less. Unknown j·K + k is output k's coefficient of column j, centred and of unit size; the intercepts come last.
 */
final class SmoothedDescent {
    private final ModelScenario model;
    private final double quantile;
    private final int outputs;
    private final int columns;
    private final double[][] rows;
    private final double[] weights;

    private final double[] sizes;
    private final double[] labels;
    private final Objective plain;
    private final double[] lower;
    private final double[] upper;
    private final Collection<List<Integer>> groups;

    SmoothedDescent(ModelScenario model, double lambda, double quantile) {
        this.model = model;
        this.quantile = quantile;
        Scenario base = model.base;
        outputs = model.outputs();
        columns = base.columns();
        plain = new Objective(base, lambda, Double.NaN);
        double total = base.weights == null
                ? base.y.length
                : Arrays.stream(base.weights).sum();
        weights = Objective.vector(base.y.length, i -> (base.weights == null ? 1 : base.weights[i]) / total);

        sizes = Objective.vector(
                columns + 1, j -> Math.sqrt(mean(i -> Math.pow(plain.entry(i, j).doubleValue(), 2))) + 1e-100);
        rows = IntStream.range(0, weights.length)
                .mapToObj(i ->
                        Objective.vector(columns + 1, j -> plain.entry(i, j).doubleValue() / sizes[j]))
                .toArray(double[][]::new);
        labels = model.labels();
        lower = Objective.vector((columns + 1) * outputs, u -> plain.lower[u / outputs] * sizes[u / outputs]);
        upper = Objective.vector(lower.length, u -> plain.upper[u / outputs] * sizes[u / outputs]);
        groups = IntStream.range(0, columns * outputs)
                .boxed()
                .collect(Collectors.groupingBy(u -> List.of(
                        model.groups == null ? u / outputs : model.groups[u / outputs], model.joint ? 0 : u % outputs)))
                .values();
    }

    private double mean(IntToDoubleFunction value) {
        return IntStream.range(0, weights.length)
                .filter(i -> weights[i] > 0)
                .mapToDouble(i -> weights[i] * value.applyAsDouble(i))
                .sum();
    }

    double[] point(List<Fit> fits) {
        List<DD[]> each = fits.stream()
                .map(fit -> plain.point(fit.intercept(), fit.coefficients()))
                .toList();
        return Objective.vector(
                lower.length, u -> each.get(u % outputs)[u / outputs].doubleValue() * sizes[u / outputs]);
    }

    private double target(int row, int output) {
        return model.loss == Loss.MULTINOMIAL
                ? model.targets[0][row] == labels[output] ? 1 : 0
                : model.targets[output][row];
    }

    double constant() {
        return mean(i -> IntStream.range(0, outputs)
                .mapToDouble(k -> target(i, k))
                .map(y -> model.loss == Loss.GAMMA
                        ? 1 + Math.log(y)
                        : model.loss == Loss.POISSON && y > 0 ? y - y * Math.log(y) : 0)
                .sum());
    }

    /** Of the classes, their log probabilities. */
    private double[] predictors(double[] x, int row) {
        double[] eta = Scenario.filled(outputs, model.offsets == null ? 0 : model.offsets[row]);
        for (int u = 0; u < x.length; u++) {
            eta[u % outputs] += x[u] * rows[row][u / outputs];
        }
        if (model.loss == Loss.MULTINOMIAL) {
            double top = Arrays.stream(eta).max().orElseThrow();
            double level = Math.log(
                    Arrays.stream(eta).map(value -> Math.exp(value - top)).sum());
            Arrays.setAll(eta, k -> eta[k] - top - level);
        }
        return eta;
    }

    /** A row's deviance, or its pinball loss, summed over the outputs. Chances are kept 1e-5 away from 0 and 1. */
    double heldOut(double[] x, int row) {
        double[] eta = predictors(x, row);
        boolean classes = model.loss == Loss.LOGISTIC || model.loss == Loss.MULTINOMIAL;
        return IntStream.range(0, outputs)
                        .filter(k -> model.loss != Loss.MULTINOMIAL || target(row, k) == 1)
                        .mapToDouble(k -> terms(eta[k], target(row, k), 0)[0])
                        .map(loss -> classes ? Math.min(Math.max(loss, -Math.log1p(-1e-5)), -Math.log(1e-5)) : loss)
                        .sum()
                * (model.loss == Loss.QUANTILE ? 1 : 2);
    }

    /** One output's loss, slope and curvature. */
    private double[] terms(double eta, double y, double width) {
        double r = y - eta;
        double mean = Math.exp(eta);
        double height = Math.hypot(r, width);
        double chance = 1 / (1 + Math.exp(-eta));
        return switch (model.loss) {
            case SQUARED -> new double[] {r * r / 2, -r, 1};
            case LOGISTIC ->
                new double[] {
                    Math.max(0, (1 - 2 * y) * eta) + Math.log1p(Math.exp(-Math.abs(eta))),
                    chance - y,
                    chance * (1 - chance)
                };
            case MULTINOMIAL -> new double[] {-y * eta, mean - y, mean};
            case POISSON ->
                new double[] {y == 0 ? mean : y * (Math.expm1(eta - Math.log(y)) - eta + Math.log(y)), mean - y, mean};
            case GAMMA -> new double[] {Math.expm1(Math.log(y) - eta) - Math.log(y) + eta, 1 - y / mean, y / mean};
            case QUANTILE ->
                new double[] {
                    height / 2 + (quantile - 0.5) * r,
                    0.5 - quantile - r / (2 * height + 1e-300),
                    width * width / (2 * Math.pow(height, 3) + 1e-300)
                };
        };
    }

    private double price(int unknown, List<Integer> group) {
        return plain.l1[unknown / outputs]
                / sizes[unknown / outputs]
                * Math.sqrt(model.joint ? group.size() / (double) outputs : group.size());
    }

    private double height(double[] x, List<Integer> group, double width) {
        return Math.sqrt(width * width
                + group.stream()
                        .mapToDouble(u -> Math.pow(price(u, group) * x[u], 2))
                        .sum());
    }

    private double ridge(int unknown) {
        return plain.l2[unknown / outputs] / sizes[unknown / outputs] / sizes[unknown / outputs];
    }

    double value(double[] x, double width) {
        return mean(i -> {
                    double[] eta = predictors(x, i);
                    return IntStream.range(0, outputs)
                            .mapToDouble(k -> terms(eta[k], target(i, k), width)[0])
                            .sum();
                })
                + groups.stream().mapToDouble(group -> height(x, group, width)).sum()
                + IntStream.range(0, x.length)
                        .mapToDouble(u -> ridge(u) * x[u] * x[u] / 2)
                        .sum();
    }

    /** What rounding the answer's numbers, or the data's, may do to the objective. */
    double rounding(double[] x, List<Fit> fits) {
        double moved = 8
                * fits.stream()
                        .mapToDouble(fit -> plain.rounding(plain.point(fit.intercept(), fit.coefficients())))
                        .sum();
        return fits.stream()
                        .mapToDouble(fit -> outputs
                                * columns
                                * plain.penaltyRounding(plain.point(fit.intercept(), fit.coefficients())))
                        .sum()
                + mean(i -> {
                    double[] eta = predictors(x, i);
                    return IntStream.range(0, outputs)
                            .mapToObj(k -> terms(eta[k], target(i, k), 0))
                            .mapToDouble(each ->
                                    moved * (model.loss == Loss.QUANTILE ? 1 : Math.abs(each[1]) + moved * each[2]))
                            .sum();
                });
    }

    boolean separates(double[] x) {
        return (model.loss == Loss.LOGISTIC || model.loss == Loss.MULTINOMIAL)
                && value(Objective.vector(x.length, u -> 1e9 * x[u]), 0) < 1e-6;
    }

    /** That of the best intercepts alone. */
    double nullExcess() {
        double[] x = new double[lower.length];
        for (int k = 0; k < outputs && model.base.intercept; k++) {
            int output = k;
            double mean = mean(i -> target(i, output));
            double reach = model.loss == Loss.SQUARED || model.loss == Loss.QUANTILE
                    ? 10
                            + IntStream.range(0, rows.length)
                                    .mapToDouble(i -> Math.abs(target(i, output)))
                                    .max()
                                    .orElseThrow()
                    : 60;
            double[] ends = {-reach, reach};
            for (int halving = 0; halving < 70; halving++) {
                double middle = (ends[0] + ends[1]) / 2;
                ends[
                        mean(i -> terms(middle + (model.offsets == null ? 0 : model.offsets[i]), target(i, output), 0)[
                                                1])
                                        > 0
                                ? 1
                                : 0] = middle;
            }
            x[columns * outputs + k] = (model.loss == Loss.MULTINOMIAL ? Math.log(mean) : ends[0]) * sizes[columns];
        }
        double excess = value(x, 0);
        double size = model.loss == Loss.GAMMA
                ? 1
                : IntStream.range(0, outputs)
                        .mapToDouble(k -> Math.abs(mean(i -> target(i, k))))
                        .sum();
        return Math.max(excess, 1e-9 * size);
    }

    double lowest(double[] start, double scale) {
        double[] x = start;
        double lowest = value(x, 0);
        for (double width = 1e-4 * scale; width > 1e-11 * scale; width /= 30) {
            for (int steps = 0; steps < 8; steps++) {
                double[] next = step(x, width);
                if (next == x) {
                    break;
                }
                x = next;
                lowest = Math.min(lowest, value(x, 0));
            }
        }
        return lowest;
    }

    private double[] step(double[] x, double width) {
        int count = x.length;
        double[] gradient = Objective.vector(count, u -> ridge(u) * x[u]);
        double[][] hessian = IntStream.range(0, count)
                .mapToObj(u -> Objective.vector(count, v -> u == v ? ridge(u) : 0))
                .toArray(double[][]::new);
        for (int i = 0; i < rows.length; i++) {
            double[] eta = predictors(x, i);
            int row = i;
            double[][] terms = IntStream.range(0, outputs)
                    .mapToObj(k -> terms(eta[k], target(row, k), width))
                    .toArray(double[][]::new);
            for (int u = 0; u < count && weights[i] > 0; u++) {
                double entry = weights[i] * rows[i][u / outputs];
                gradient[u] += entry * terms[u % outputs][1];
                for (int v = 0; v < count; v++) {
                    hessian[u][v] += entry
                            * rows[i][v / outputs]
                            * terms[u % outputs][2]
                            * ((u % outputs == v % outputs ? 1 : 0)
                                    - (model.loss == Loss.MULTINOMIAL ? terms[v % outputs][2] : 0));
                }
            }
        }
        for (List<Integer> group : groups) {
            double height = height(x, group, width);
            for (int u : group) {
                double pull = Math.pow(price(u, group), 2) / height;
                gradient[u] += pull * x[u];
                group.forEach(v -> hessian[u][v] +=
                        pull * ((u == v ? 1 : 0) - x[u] * x[v] * Math.pow(price(v, group) / height, 2)));
            }
        }
        int[] free = IntStream.range(0, count)
                .filter(u -> hessian[u][u] > 0 && (gradient[u] > 0 ? x[u] > lower[u] : x[u] < upper[u]))
                .toArray();
        double[] direction = solve(hessian, gradient, free);
        double before = value(x, width);
        for (double length = 1; length > 1e-9; length /= 5) {
            double own = length;
            double[] next =
                    Objective.vector(count, u -> Math.min(Math.max(x[u] - own * direction[u], lower[u]), upper[u]));
            if (value(next, width) < before - 1e-3 * width) {
                return next;
            }
        }
        return x;
    }

    /** Gaussian elimination on the free unknowns, with a little damping. */
    private static double[] solve(double[][] matrix, double[] given, int[] free) {
        double[] right = given.clone();
        Arrays.stream(free).forEach(u -> matrix[u][u] *= 1 + 1e-13);
        for (int u : free) {
            for (int v : free) {
                double factor = v == u || matrix[u][u] <= 0 ? 0 : matrix[v][u] / matrix[u][u];
                right[v] -= factor * right[u];
                for (int w : free) {
                    matrix[v][w] -= factor * matrix[u][w];
                }
            }
        }
        double[] solution = new double[given.length];
        Arrays.stream(free).forEach(u -> solution[u] = matrix[u][u] > 0 ? right[u] / matrix[u][u] : 0);
        return solution;
    }
}
