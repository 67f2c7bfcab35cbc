package dev.reprise;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.util.Arrays;
import java.util.Random;
import java.util.function.DoubleBinaryOperator;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** A small problem as plain arrays, with certificates computed by textbook loops that share nothing with the solver. */
public record Sample(double[][] rows, double[] y) {
    /** Intercept 10, largest λ 3, and (2.5, 0.5) at λ = 0.5. */
    public static Sample square() {
        return new Sample(new double[][] {{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}, new double[] {14, 12, 8, 6});
    }

    /** Gaussian columns, each correlated with its neighbour; every tenth has a part in the noisy target. */
    public static Sample correlated(long seed, int height, int width, double correlation) {
        Random random = new Random(seed);
        double[][] rows = new double[height][width];
        double[] y = new double[height];
        for (int i = 0; i < height; i++) {
            for (int j = 0; j < width; j++) {
                rows[i][j] = j == 0
                        ? random.nextGaussian()
                        : correlation * rows[i][j - 1]
                                + Math.sqrt(1 - correlation * correlation) * random.nextGaussian();
                y[i] += j % 10 == 0 ? rows[i][j] * (j % 20 == 0 ? 1 : -0.5) : 0;
            }
            y[i] += random.nextGaussian();
        }
        return new Sample(rows, y);
    }

    /** A new value for each entry, from its column and its old value. */
    public Sample map(DoubleBinaryOperator entry) {
        return new Sample(
                Arrays.stream(rows)
                        .map(row -> IntStream.range(0, row.length)
                                .mapToDouble(j -> entry.applyAsDouble(j, row[j]))
                                .toArray())
                        .toArray(double[][]::new),
                y);
    }

    public Sample withColumn(double... column) {
        return new Sample(
                IntStream.range(0, rows.length)
                        .mapToObj(i -> DoubleStream.concat(Arrays.stream(rows[i]), DoubleStream.of(column[i]))
                                .toArray())
                        .toArray(double[][]::new),
                y);
    }

    public Sample withTarget(DoubleUnaryOperator value) {
        return new Sample(rows, Arrays.stream(y).map(value).toArray());
    }

    public Dataset dense() {
        return Dataset.of(rows, y);
    }

    public Dataset sparse() {
        SparseMatrix matrix = SparseBuilder.of(new DenseMatrix(rows, rows[0].length));
        return Dataset.sparse(matrix.columns(), matrix.offsets(), matrix.indices(), matrix.values(), y);
    }

    public double[] column(int j) {
        return Arrays.stream(rows).mapToDouble(row -> row[j]).toArray();
    }

    public double[] residual(Fit fit) {
        double[] predicted = fit.predict(rows);
        return IntStream.range(0, y.length)
                .mapToDouble(i -> y[i] - predicted[i])
                .toArray();
    }

    public static double dot(double[] a, double[] b) {
        return IntStream.range(0, a.length).mapToDouble(i -> a[i] * b[i]).sum();
    }

    public static double norm(double[] a) {
        return Math.sqrt(dot(a, a));
    }

    public static double[] centred(double[] values) {
        double mean = Arrays.stream(values).average().orElseThrow();
        return Arrays.stream(values).map(v -> v - mean).toArray();
    }

    /** The LASSO's primal less its dual objective, over the null model's. */
    public double lassoGap(Fit fit, boolean standardize, boolean intercept) {
        int n = y.length;
        double[] r = residual(fit);
        double[] dual = intercept ? centred(r) : r;
        double[] target = intercept ? centred(y) : y;
        double[] beta = fit.coefficients();
        double primal = dot(r, r) / (2 * n);
        double scale = 1;
        for (int j = 0; j < beta.length; j++) {
            double weight = standardize ? norm(centred(column(j))) / Math.sqrt(n) : 1;
            primal += fit.lambda() * weight * Math.abs(beta[j]);
            scale = weight == 0 ? scale : Math.min(scale, n * fit.lambda() * weight / Math.abs(dot(column(j), dual)));
        }
        return (primal - (scale * dot(dual, target) - scale * scale * dot(dual, dual) / 2) / n)
                / (dot(target, target) / (2 * n));
    }
}
