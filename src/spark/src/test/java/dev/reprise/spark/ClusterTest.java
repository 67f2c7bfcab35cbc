package dev.reprise.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LogLinear;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Multinomial;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.io.ResultReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClusterTest {
    private static final String KRYO = "org.apache.spark.serializer.KryoSerializer";

    /** On data this small, an optimising compiler costs more than it saves. */
    private static final String QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC";

    private static Cluster cluster;

    private static SparkSession.Builder session() {
        return cluster.session().config("spark.executor.extraJavaOptions", QUICK_START);
    }

    @BeforeAll
    static void start() throws IOException {
        cluster = new Cluster();
    }

    @AfterAll
    static void stop() {
        cluster.close();
    }

    @Test
    void twoExecutorsGiveOneMachinesAnswersInFewJobsAndLosingOneChangesNothing() throws Exception {
        try (SparkSession spark = session().getOrCreate()) {
            Frames tall = new Frames(3000, 40, false);
            Result path = new LassoRegression().fit(tall.frame(spark, 4)).result();
            assertThat(cluster.executors()).hasSize(2);
            assertThat(Frames.coefficients(path))
                    .containsExactly(Frames.coefficients(Lasso.defaults().fit(tall.local())), within(1e-9));

            Frames wide = new Frames(150, 6000, true);
            Dataset<Row> frame = wide.frame(spark, 4);
            LassoRegression regression =
                    new LassoRegression().setNumFolds(3).setFoldCol("fold").setWeightCol("weight");
            List<Result> results = new ArrayList<>();
            assertThat(Traffic.of(spark, () -> results.add(regression.fit(frame).result())).jobs)
                    .isBetween(5L, 48L);
            Result local = Lasso.defaults()
                    .fit(wide.local().weights(wide.column(i -> 1 + i % 2)).folds(wide.column(i -> i % 3)));
            assertThat(results.get(0).converged()).isTrue();
            assertThat(Frames.coefficients(results.get(0))).containsExactly(Frames.coefficients(local), within(1e-8));
            assertThat(results.get(0).cv().get(0).mean())
                    .containsExactly(local.cv().get(0).mean(), within(1e-8));

            AtomicInteger jobs = new AtomicInteger();
            AtomicInteger jobsAtLoss = new AtomicInteger();
            spark.sparkContext().addSparkListener(new SparkListener() {
                @Override
                public void onJobStart(SparkListenerJobStart start) {
                    if (jobs.incrementAndGet() == 6) {
                        cluster.executors().get(0).destroyForcibly();
                    }
                }

                @Override
                public void onExecutorRemoved(SparkListenerExecutorRemoved removed) {
                    jobsAtLoss.set(jobs.get());
                }
            });
            Result disturbed = regression.fit(frame).result();
            assertThat(jobsAtLoss.get()).isBetween(6, jobs.get() - 1);
            assertThat(Frames.coefficients(disturbed)).isEqualTo(Frames.coefficients(results.get(0)));
            assertThat(disturbed.cv().get(0).mean())
                    .isEqualTo(results.get(0).cv().get(0).mean());
        }
    }

    private static Result onCluster(String family, Dataset<Row> frame) {
        return family.equals("logistic") || family.equals("multinomial")
                ? new LassoClassifier()
                        .setLabelCol(family)
                        .setWeightCol("weight")
                        .setRegParams(0.1, 0.02)
                        .setTol(1e-8)
                        .fit(frame)
                        .result()
                : new LassoRegression()
                        .setFamily(family)
                        .setQuantile(0.3)
                        .setLabelCol(family)
                        .setOffsetCol("known")
                        .setWeightCol("weight")
                        .setRegParams(family.equals("quantile") ? new double[] {0.02} : new double[] {0.1, 0.02})
                        .setTol(family.equals("quantile") ? 1e-3 : 1e-8)
                        .fit(frame)
                        .result();
    }

    /** A job of the multinomial fit loses its executor. */
    @Test
    void everyFamilyGivesOneMachinesAnswersUnderKryoAndIsSavedAndLoaded(@TempDir Path folder) throws IOException {
        Map<String, Regression<?>> families = new TreeMap<>(Map.of(
                "logistic",
                Logistic.defaults(),
                "multinomial",
                Multinomial.defaults(),
                "poisson",
                LogLinear.poisson(),
                "gamma",
                LogLinear.gamma(),
                "quantile",
                Quantile.defaults().quantiles(0.3)));
        try (SparkSession spark = session().config("spark.serializer", KRYO).getOrCreate()) {
            Frames small = new Frames(300, 4, false);
            Dataset<Row> frame = small.frame(spark, 2)
                    .selectExpr(
                            "*",
                            "double(label > 0) AS logistic",
                            "double(int(label > -1) + int(label > 1)) AS multinomial",
                            "double(floor(exp(label / 2))) AS poisson",
                            "exp(label / 2) AS gamma",
                            "label AS quantile",
                            "fold / 4 AS known")
                    .cache();
            List<Row> rows = frame.collectAsList();
            Function<String, double[]> column = name -> rows.stream()
                    .mapToDouble(row -> row.<Number>getAs(name).doubleValue())
                    .toArray();
            AtomicInteger untilLoss = new AtomicInteger(-1);
            AtomicInteger lost = new AtomicInteger();
            spark.sparkContext().addSparkListener(new SparkListener() {
                @Override
                public void onJobStart(SparkListenerJobStart start) {
                    if (untilLoss.decrementAndGet() == 0) {
                        cluster.executors().get(0).destroyForcibly();
                    }
                }

                @Override
                public void onExecutorRemoved(SparkListenerExecutorRemoved removed) {
                    lost.incrementAndGet();
                }
            });
            families.forEach((family, problem) -> {
                untilLoss.set(family.equals("multinomial") ? 8 : -1);
                Result found = onCluster(family, frame);
                dev.reprise.fit.Dataset local = dev.reprise.fit.Dataset.of(small.matrix(), column.apply(family))
                        .weights(column.apply("weight"));
                Result expected = problem.lambdas(found.fits().stream()
                                .mapToDouble(Fit::lambda)
                                .distinct()
                                .toArray())
                        .fit(problem.takesWords() ? local : local.offsets(column.apply("known")));
                assertThat(found.converged()).as(family).isTrue();
                assertThat(found.fits().stream().mapToDouble(Fit::objective).toArray())
                        .as(family)
                        .containsExactly(
                                expected.fits().stream()
                                        .mapToDouble(Fit::objective)
                                        .toArray(),
                                within(1e-6 + found.tolerance()));
                assertThat(Frames.coefficients(found))
                        .as(family)
                        .containsExactly(
                                Frames.coefficients(expected), within(family.equals("quantile") ? 0.05 : 1e-3));
            });
            assertThat(lost).hasValue(1);
            savedModelsPredict(frame, folder);
        }
    }

    private static void savedModelsPredict(Dataset<Row> frame, Path folder) throws IOException {
        new LassoClassifier()
                .setLabelCol("multinomial")
                .setRegParam(0.02)
                .fit(frame)
                .save(folder + "/classes");
        assertThat(new MulticlassClassificationEvaluator()
                        .setLabelCol("multinomial")
                        .setMetricName("logLoss")
                        .evaluate(LassoClassificationModel.load(folder + "/classes")
                                .transform(frame)))
                .isBetween(0.5, 0.95);
        LassoRegressionModel counts = new LassoRegression()
                .setFamily("poisson")
                .setLabelCol("poisson")
                .setOffsetCol("known")
                .setRegParam(0.02)
                .fit(frame);
        counts.save(folder + "/counts");
        assertThat(LassoRegressionModel.load(folder + "/counts")
                        .transform(frame)
                        .selectExpr("avg(prediction - poisson)")
                        .first()
                        .getDouble(0))
                .isCloseTo(0, within(1e-3));
    }

    @Test
    void sparkSubmitRunsThePackagedJar(@TempDir Path folder) throws Exception {
        Path table = Files.writeString(folder.resolve("a.csv"), "x1,x2,y\n1,1,14\n1,-1,12\n-1,1,8\n-1,-1,6\n");
        Process submit = cluster.start(
                "submit",
                "org.apache.spark.deploy.SparkSubmit",
                "--master",
                cluster.master,
                "--conf",
                "spark.ui.enabled=false",
                "--conf",
                "spark.driver.host=127.0.0.1",
                "--conf",
                "spark.serializer=" + KRYO,
                Cluster.BUILD.resolve("reprise-spark-all.jar").toString(),
                table.toString(),
                "--lambda",
                "0.5",
                "--out",
                folder.resolve("fit.json").toString());
        assertThat(submit.waitFor()).as(cluster.log("submit")).isZero();
        assertThat(ResultReader.read(folder.resolve("fit.json")).best().coefficients())
                .containsExactly(new double[] {2.5, 0.5}, within(1e-12));
    }

    @Test
    void eachExecutorUsesItsAssignedGpu(@TempDir Path folder) throws Exception {
        assumeTrue(
                System.getProperty("os.name").equals("Linux")
                        && System.getProperty("os.arch").equals("amd64"),
                "the simulator needs x86-64 Linux");
        String simulator = new String(
                        new ProcessBuilder("../../native/build")
                                .start()
                                .getInputStream()
                                .readAllBytes(),
                        StandardCharsets.UTF_8)
                .strip();
        try (SparkSession spark = session()
                .config("spark.executor.resource.gpu.amount", 1)
                .config("spark.task.resource.gpu.amount", 1)
                .config("spark.executorEnv.LD_LIBRARY_PATH", simulator)
                .config("spark.executorEnv.REPRISE_SIM_DEVICES", 2)
                .config("spark.executor.extraJavaOptions", QUICK_START + " -Dreprise.cache=" + folder)
                .getOrCreate()) {
            Frames small = new Frames(200, 12, false);
            assertThat(Frames.coefficients(new LassoRegression()
                            .setLambdaCount(5)
                            .fit(small.frame(spark, 4))
                            .result()))
                    .containsExactly(
                            Frames.coefficients(Lasso.defaults().lambdaCount(5).fit(small.local())), within(1e-9));
            assertThat(folder).as("kernels that the executors compiled").isNotEmptyDirectory();
            assertThat(ThreadChange.squares(spark)).containsExactly(45, 45);
        }
    }
}
