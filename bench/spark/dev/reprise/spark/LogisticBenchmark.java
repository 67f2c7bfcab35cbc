package dev.reprise.spark;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.Fit;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Moments;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** A logistic path beside MLlib's, looped. Each must come within 1e-6 of the null objective of the lower of their objectives. */
final class LogisticBenchmark {
    private static final double WANTED = 1e-6;

    private final Dataset<Row> frame;
    private final double[][] x;
    private final double[] y;
    private final Moments moments;

    LogisticBenchmark(SparkSession spark, Frames problem) {
        frame = problem.frame(spark, 4)
                .selectExpr("features", "double(label > 0) AS label")
                .cache();
        frame.count();
        x = problem.matrix();
        y = problem.column(i -> problem.label(i) > 0 ? 1 : 0);
        moments = Moments.of(
                new DenseMatrix(x, problem.columns()),
                IntStream.range(0, y.length).toArray(),
                null);
    }

    private double objective(double lambda, double intercept, double[] beta) {
        return IntStream.range(0, y.length)
                        .mapToDouble(i ->
                                (1 - 2 * y[i]) * (intercept + Kernels.scalar().dot(x[i], beta, 0, beta.length)))
                        .map(wrong -> Math.max(0, wrong) + Math.log1p(Math.exp(-Math.abs(wrong))))
                        .average()
                        .orElseThrow()
                + lambda
                        * IntStream.range(0, beta.length)
                                .mapToDouble(j -> moments.deviation(j) * Math.abs(beta[j]))
                                .sum();
    }

    void compare(int count) {
        LassoClassifier classifier = new LassoClassifier().setLambdaCount(count).setLambdaMinRatio(1e-2);
        classifier.fit(frame);
        long started = System.nanoTime();
        List<Fit> fits = classifier.fit(frame).result().fits();
        double own = (System.nanoTime() - started) * 1e-9;
        LogisticRegression peer = new LogisticRegression()
                .setElasticNetParam(1)
                .setMaxIter(10_000)
                .setTol(1e-5);
        // MLlib scales by the sample deviation.
        Function<Fit, LogisticRegressionModel> solve = fit ->
                peer.setRegParam(fit.lambda() * Math.sqrt(1 - 1.0 / y.length)).fit(frame);
        ToDoubleBiFunction<Fit, LogisticRegressionModel> excess = (fit, model) ->
                (objective(fit.lambda(), model.intercept(), model.coefficients().toArray())
                                - objective(fit.lambda(), fit.intercept(), fit.coefficients()))
                        / fits.get(0).objective();
        Fit hardest = fits.get(count - 1);
        while (peer.getTol() > 1e-15 && excess.applyAsDouble(hardest, solve.apply(hardest)) > WANTED) {
            peer.setTol(peer.getTol() / 10);
        }
        started = System.nanoTime();
        List<LogisticRegressionModel> models = fits.stream().map(solve).toList();
        double looped = (System.nanoTime() - started) * 1e-9;
        DoubleSummaryStatistics range = IntStream.range(0, count)
                .mapToDouble(k -> excess.applyAsDouble(fits.get(k), models.get(k)))
                .summaryStatistics();
        if (range.getMin() < -WANTED) {
            throw new IllegalStateException("Reprise is not accurate enough");
        }
        System.out.printf(
                Locale.ROOT,
                "logistic: Reprise %.2f s; MLlib at %.0e %.2f s, at most %.0e above; ratio %.1f%n",
                own,
                peer.getTol(),
                looped,
                range.getMax(),
                looped / own);
    }
}
