package dev.reprise.solve.path;

import dev.reprise.Sample;
import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/** A regression by plain coordinate descent on a quadratic majoriser. It shares nothing with the solver. */
record Textbook(
        Sample data,
        double[] weights,
        boolean logistic,
        double ratio,
        double[] factors,
        double[] lower,
        double[] upper,
        boolean intercept) {
    private double mean(IntToDoubleFunction value) {
        return IntStream.range(0, weights.length)
                        .mapToDouble(i -> weights[i] * value.applyAsDouble(i))
                        .sum()
                / Arrays.stream(weights).sum();
    }

    private double deviation(int j) {
        double centre = mean(i -> data.rows()[i][j]);
        return Math.sqrt(mean(i -> Math.pow(data.rows()[i][j] - centre, 2)));
    }

    private double loss(int i, double fitted) {
        return logistic ? Math.log1p(Math.exp(fitted)) - data.y()[i] * fitted : Math.pow(fitted - data.y()[i], 2) / 2;
    }

    double objective(double lambda, double shift, double[] beta) {
        return mean(i -> loss(i, shift + Sample.dot(data.rows()[i], beta)))
                + lambda
                        * IntStream.range(0, beta.length)
                                .mapToDouble(j -> factors[j]
                                        * (ratio * Math.abs(beta[j] * deviation(j))
                                                + (1 - ratio) * Math.pow(beta[j] * deviation(j), 2) / 2))
                                .sum();
    }

    double nullObjective() {
        double centre = mean(i -> data.y()[i]);
        return objective(
                0, !intercept ? 0 : logistic ? Math.log(centre / (1 - centre)) : centre, new double[factors.length]);
    }

    double optimum(double lambda) {
        double[] beta = new double[factors.length];
        double[] fitted = new double[weights.length];
        double shift = 0;
        double curvature = logistic ? 0.25 : 1;
        IntToDoubleFunction residual = i -> (logistic ? 1 / (1 + Math.exp(-fitted[i])) : fitted[i]) - data.y()[i];
        double[] sizes =
                IntStream.range(0, beta.length).mapToDouble(this::deviation).toArray();
        for (double moved = 1; moved > 1e-9; ) {
            double step = intercept ? -mean(residual) / curvature : 0;
            shift += step;
            moved = Math.abs(step);
            Arrays.setAll(fitted, i -> fitted[i] + step);
            for (int j = 0; j < beta.length; j++) {
                double[] column = data.column(j);
                double bend = curvature * mean(i -> column[i] * column[i]);
                double pull = bend * beta[j] - mean(i -> column[i] * residual.applyAsDouble(i));
                double free = Math.signum(pull)
                        * Math.max(0, Math.abs(pull) - lambda * factors[j] * ratio * sizes[j])
                        / (bend + lambda * factors[j] * (1 - ratio) * sizes[j] * sizes[j]);
                double change = Math.min(upper[j], Math.max(lower[j], free)) - beta[j];
                beta[j] += change;
                moved = Math.max(moved, Math.abs(change));
                Arrays.setAll(fitted, i -> fitted[i] + change * column[i]);
            }
        }
        return objective(lambda, shift, beta);
    }
}
