package dev.reprise.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.io.ResultReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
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
    private static Cluster cluster;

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
        try (SparkSession spark = cluster.session().getOrCreate()) {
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
                Path.of("target", "reprise-spark-all.jar").toAbsolutePath().toString(),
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
        try (SparkSession spark = cluster.session()
                .config("spark.executor.resource.gpu.amount", 1)
                .config("spark.task.resource.gpu.amount", 1)
                .config("spark.executorEnv.LD_LIBRARY_PATH", simulator)
                .config("spark.executorEnv.REPRISE_SIM_DEVICES", 2)
                .config("spark.executor.extraJavaOptions", "-Dreprise.cache=" + folder)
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
