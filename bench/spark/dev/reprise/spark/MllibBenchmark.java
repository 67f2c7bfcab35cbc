package dev.reprise.spark;

import dev.reprise.fit.Fit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** A 20-penalty path on two executors, beside MLlib looped over the same penalties at equal recomputed gaps. */
final class MllibBenchmark {
    private static final double GAP = 1e-6;
    private static final int PARTITIONS = 4;

    private record Timing(double seconds, double gap, Traffic traffic) {
        @Override
        public String toString() {
            return String.format(
                    Locale.ROOT, "%.2f s, gap %.0e, %d jobs, %.1f MB", seconds, gap, traffic.jobs, traffic.bytes / 1e6);
        }
    }

    private final SparkSession spark;
    private final Dataset<Row> frame;
    private final double[][] x;
    private final double[] y;
    private final double[] deviations;

    private MllibBenchmark(SparkSession spark, Frames problem) {
        this.spark = spark;
        frame = problem.frame(spark, PARTITIONS).select("features", "label").cache();
        frame.count();
        x = problem.matrix();
        y = centred(problem.column(problem::label));
        deviations = IntStream.range(0, problem.columns())
                .mapToObj(j -> centred(problem.column(i -> x[i][j])))
                .mapToDouble(column -> Math.sqrt(dot(column, column) / y.length))
                .toArray();
    }

    public static void main(String[] args) throws Exception {
        boolean tiny = List.of(args).contains("--tiny");
        try (Cluster cluster = new Cluster();
                SparkSession spark = (tiny ? Cluster.session("local[2]") : cluster.session()).getOrCreate()) {
            if (!List.of(args).contains("--logistic")) {
                new MllibBenchmark(spark, tiny ? new Frames(300, 10, false) : new Frames(200_000, 300, false))
                        .compare(tiny ? 2 : 20);
            }
            new LogisticBenchmark(spark, tiny ? new Frames(300, 10, false) : new Frames(50_000, 100, false))
                    .compare(tiny ? 2 : 20);
            if (List.of(args).contains("--logistic")) {
                return;
            }
            Dataset<Row> wide = new Frames(tiny ? 50 : 5000, tiny ? 100 : 5000, false).frame(spark, PARTITIONS);
            for (int count : new int[] {20, 100}) {
                Traffic traffic = Traffic.of(
                        spark,
                        () -> new LassoRegression()
                                .setLambdaCount(count)
                                .setLambdaMinRatio(0.05)
                                .fit(wide));
                System.out.printf(
                        Locale.ROOT,
                        "square, %d penalties: %d jobs, %.1f MB%n",
                        count,
                        traffic.jobs,
                        traffic.bytes / 1e6);
            }
        }
    }

    private void compare(int count) throws TimeoutException {
        LassoRegression regression = new LassoRegression().setLambdaCount(count).setLambdaMinRatio(1e-3);
        // Each side has run once before it is timed.
        double[] lambdas = regression.fit(frame).result().fits().stream()
                .mapToDouble(Fit::lambda)
                .toArray();
        Timing own = time(
                lambdas,
                () -> regression.fit(frame).result().fits().stream()
                        .map(Fit::coefficients)
                        .toList());
        System.out.println("Reprise: " + own);
        if (!(own.gap <= GAP)) {
            throw new IllegalStateException("Reprise is not accurate enough");
        }
        for (String solver : List.of("normal", "l-bfgs")) {
            // The second scales by the sample deviation.
            double unit = solver.equals("normal") ? 1 : Math.sqrt(1 - 1.0 / y.length);
            LinearRegression peer = new LinearRegression()
                    .setSolver(solver)
                    .setElasticNetParam(1)
                    .setMaxIter(10_000);
            double[] hardest = {lambdas[count - 1]};
            Function<double[], Supplier<List<double[]>>> loop = penalties -> () -> Arrays.stream(penalties)
                    .mapToObj(lambda -> peer.setRegParam(lambda * unit)
                            .fit(frame)
                            .coefficients()
                            .toArray())
                    .toList();
            while (peer.getTol() > 1e-15 && !(time(hardest, loop.apply(hardest)).gap <= GAP)) {
                peer.setTol(peer.getTol() / 100);
            }
            Timing looped = time(lambdas, loop.apply(lambdas));
            System.out.printf(
                    Locale.ROOT,
                    "MLlib %s at %.0e: %s; ratio %.1f%n",
                    solver,
                    peer.getTol(),
                    looped,
                    looped.seconds / own.seconds);
        }
    }

    private Timing time(double[] lambdas, Supplier<List<double[]>> path) throws TimeoutException {
        List<double[]> found = new ArrayList<>();
        long started = System.nanoTime();
        Traffic traffic = Traffic.of(spark, () -> found.addAll(path.get()));
        double seconds = (System.nanoTime() - started) * 1e-9;
        return new Timing(
                seconds,
                IntStream.range(0, lambdas.length)
                        .mapToDouble(k -> gap(lambdas[k], found.get(k)))
                        .max()
                        .orElseThrow(),
                traffic);
    }

    /** The duality gap at the best intercept, over the null objective. */
    private double gap(double lambda, double[] beta) {
        double[] residual = centred(IntStream.range(0, y.length)
                .mapToDouble(i -> y[i] - dot(x[i], beta))
                .toArray());
        double[] slopes = new double[beta.length];
        for (int i = 0; i < y.length; i++) {
            for (int j = 0; j < beta.length; j++) {
                slopes[j] += x[i][j] * residual[i] / y.length;
            }
        }
        double shrink = 1;
        double penalty = 0;
        for (int j = 0; j < beta.length; j++) {
            shrink = Math.min(shrink, lambda * deviations[j] / Math.abs(slopes[j]));
            penalty += lambda * deviations[j] * Math.abs(beta[j]);
        }
        return ((1 + shrink * shrink) * dot(residual, residual) / 2 + y.length * penalty - shrink * dot(residual, y))
                / (dot(y, y) / 2);
    }

    private static double dot(double[] a, double[] b) {
        return dev.reprise.device.cpu.Kernels.scalar().dot(a, b, 0, a.length);
    }

    private static double[] centred(double[] values) {
        double mean = Arrays.stream(values).average().orElseThrow();
        return Arrays.stream(values).map(value -> value - mean).toArray();
    }
}
