package dev.reprise.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.device.Device;
import dev.reprise.device.Expr;
import dev.reprise.device.VectorMap;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.glm.Observations;
import dev.reprise.glm.Rows;
import dev.reprise.glm.family.Binomial;
import dev.reprise.io.ResultReader;
import dev.reprise.matrix.DenseMatrix;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import picocli.CommandLine;

class LassoRegressionTest {
    private static final Frames SMALL = new Frames(200, 12, false);
    private static SparkSession spark;

    @TempDir
    Path folder;

    @BeforeAll
    static void start() {
        spark = Cluster.session("local[2]")
                .config("spark.sql.shuffle.partitions", 2)
                .getOrCreate();
    }

    @AfterAll
    static void stop() {
        spark.stop();
    }

    private static Dataset<Row> square() {
        return spark.sql("SELECT * FROM VALUES (1, 1, 14), (1, -1, 12), (-1, 1, 8), (-1, -1, 6) AS t(x1, x2, y)");
    }

    @Test
    void theExecutorsRunAnyFamilysFormulas() {
        Observations part = new Observations(
                new DenseMatrix(new double[][] {{1}, {-2}}, 1), new double[][] {{1, 1}}, null, null, 0);
        Blocks blocks = new Blocks(JavaSparkContext.fromSparkContext(spark.sparkContext())
                .parallelize(List.of(new RowBlock(part), new RowBlock(part)), 2));
        try (Rows rows = ClusterBlocks.rows(blocks);
                Device driver = new CpuDevice(Kernels.scalar(), 1);
                VectorMap gradient = VectorMap.of(
                        driver,
                        1,
                        (steps, beta) -> rows.pass(
                                        steps,
                                        new Binomial(),
                                        beta,
                                        Expr.of(0),
                                        new Rows.Lane(steps.input(), steps.input(), steps.input()),
                                        true)
                                .gradient(),
                        1)) {
            assertThat(gradient.apply(new double[] {1})[0][0])
                    .isCloseTo(2 * (2 / (1 + Math.exp(-2)) - 1 / (1 + Math.E)), within(1e-12));
        }
    }

    @Test
    void aPipelineIsSavedAndLoadedBeforeAndAfterItIsFitted() throws IOException {
        new Pipeline()
                .setStages(new PipelineStage[] {
                    new VectorAssembler()
                            .setInputCols(new String[] {"x1", "x2"})
                            .setOutputCol("features"),
                    new LassoRegression().setLabelCol("y").setRegParams(1, 0.5)
                })
                .save(folder + "/plan");
        Pipeline.load(folder + "/plan").fit(square()).save(folder + "/fitted");
        PipelineModel loaded = PipelineModel.load(folder + "/fitted");
        LassoRegressionModel model = (LassoRegressionModel) loaded.stages()[1];
        assertThat(model.result().features()).containsExactly("x1", "x2");
        assertThatThrownBy(model::coefficients).hasMessageContaining("choose one with setRegParam");
        model.setRegParam(0.5);
        assertThat(loaded.transform(square()).collectAsList().stream()
                        .mapToDouble(row -> row.getAs("prediction"))
                        .toArray())
                .containsExactly(new double[] {13, 12, 8, 7}, within(1e-12));
        assertThat(spark.sparkContext().getPersistentRDDs().size()).isZero();
    }

    @ParameterizedTest
    @ValueSource(doubles = {0, 0.05})
    void theLassoAndLeastSquaresAgreeWithMllib(double penalty) {
        Dataset<Row> frame = SMALL.frame(spark, 3);
        assertThat(new LassoRegression()
                        .setRegParam(penalty)
                        .setWeightCol("weight")
                        .fit(frame)
                        .coefficients()
                        .toArray())
                .containsExactly(
                        new LinearRegression()
                                .setRegParam(penalty)
                                .setElasticNetParam(1)
                                .setWeightCol("weight")
                                .setTol(1e-14)
                                .setMaxIter(1000)
                                .fit(frame)
                                .coefficients()
                                .toArray(),
                        within(1e-5));
    }

    @Test
    void mllibsCrossValidatorCanTuneIt() {
        LassoRegression regression = new LassoRegression();
        LassoRegressionModel best = (LassoRegressionModel) new CrossValidator()
                .setEstimator(regression)
                .setEvaluator(new RegressionEvaluator())
                .setNumFolds(2)
                .setEstimatorParamMaps(new ParamGridBuilder()
                        .addGrid(regression.regParam(), new double[] {5, 0.01})
                        .build())
                .fit(SMALL.frame(spark, 2))
                .bestModel();
        assertThat(best.result().best().lambda()).isEqualTo(0.01);
    }

    @Test
    void manyPartitionsAndEmptyOnesGiveTheElasticNetOfOneMachine() {
        Frames few = new Frames(30, 12, false);
        assertThat(Frames.coefficients(new LassoRegression()
                        .setElasticNetParam(0.5)
                        .setLambdaCount(5)
                        .fit(few.frame(spark, 40))
                        .result()))
                .containsExactly(
                        Frames.coefficients(
                                Lasso.defaults().l1Ratio(0.5).lambdaCount(5).fit(few.local())),
                        within(1e-9));
    }

    @Test
    void theOrderOfAPartitionsRowsChangesNoBitAndNoDrawnFold() {
        LassoRegression regression = new LassoRegression().setNumFolds(4).setLambdaCount(5);
        Dataset<Row> frame = SMALL.frame(spark, 2);
        double[] errors = regression.fit(frame).result().cv().get(0).mean();
        assertThat(regression
                        .fit(frame.sortWithinPartitions("label"))
                        .result()
                        .cv()
                        .get(0)
                        .mean())
                .isEqualTo(errors);
        assertThat(regression.setSeed(1).fit(frame).result().cv().get(0).mean()).isNotEqualTo(errors);
    }

    @Test
    void aRidgeTooWideForAGramMatrixRunsOnTheColumns() {
        Frames wide = new Frames(12, 4200, false);
        assertThat(new LassoRegression()
                        .setElasticNetParam(0)
                        .setRegParam(500)
                        .fit(wide.frame(spark, 2))
                        .result()
                        .best()
                        .objective())
                .isCloseTo(
                        Lasso.defaults()
                                .l1Ratio(0)
                                .lambdas(500)
                                .fit(wide.local())
                                .best()
                                .objective(),
                        withinPercentage(1e-3));
    }

    @Test
    void aWidePathLooksAheadOnTheDriverInFewJobs() throws Exception {
        Frames wide = new Frames(60, 12_000, false);
        List<Fit> fits = new ArrayList<>();
        Dataset<Row> frame = wide.frame(spark, 3);
        assertThat(Traffic.of(
                                spark,
                                () -> fits.addAll(new LassoRegression()
                                        .setLambdaMinRatio(0.05)
                                        .fit(frame)
                                        .result()
                                        .fits()))
                        .jobs)
                .isLessThanOrEqualTo(14);
        assertThat(fits.stream().mapToDouble(Fit::objective).toArray())
                .containsExactly(
                        Lasso.defaults().lambdaMinRatio(0.05).fit(wide.local()).fits().stream()
                                .mapToDouble(Fit::objective)
                                .toArray(),
                        within(1e-6 * fits.get(0).objective()));
    }

    @Test
    void badRowsAreRefusedByName() {
        Dataset<Row> frame = SMALL.frame(spark, 2);
        Map.of(
                        "column 'label' has a value that is empty",
                        frame.withColumn("label", functions.lit(Double.NaN)),
                        "a weight is -1.0",
                        frame.withColumn("weight", functions.lit(-1)),
                        "folds must be whole numbers from 0 to 2",
                        frame.withColumn("fold", functions.lit(3)),
                        "but the first has 12",
                        frame.union(new Frames(3, 5, false).frame(spark, 1)),
                        "has no rows",
                        frame.limit(0),
                        "did you mean 'labels'",
                        frame.withColumnRenamed("label", "labels"))
                .forEach((cause, bad) -> assertThatThrownBy(() -> new LassoRegression()
                                .setWeightCol("weight")
                                .setFoldCol("fold")
                                .setNumFolds(3)
                                .fit(bad))
                        .isInstanceOf(BadInputException.class)
                        .hasMessageContaining(cause));
    }

    private int submit(String data, String... options) {
        return new CommandLine(new Submit())
                .execute(Stream.concat(
                                Stream.of(folder + "/" + data, "--out", folder + "/fit.json"), Arrays.stream(options))
                        .toArray(String[]::new));
    }

    @Test
    void theEntryReadsEachFormatAndWritesAResultThatPredicts() throws IOException {
        square().write().parquet(folder + "/parquet");
        Files.writeString(folder.resolve("csv"), "x.1;x2;y\n1;1;14\n1;-1;12\n-1;1;8\n-1;-1;6\n");
        Files.writeString(folder.resolve("libsvm"), "14 1:1 2:1\n12 1:1 2:-1\n8 1:-1 2:1\n6 1:-1 2:-1\n");
        for (String format : List.of("parquet", "libsvm", "csv")) {
            assertThat(submit(format, "--lambda", "0.5")).isZero();
            assertThat(ResultReader.read(folder.resolve("fit.json")).best().coefficients())
                    .containsExactly(new double[] {2.5, 0.5}, within(1e-12));
        }
        assertThat(ResultReader.read(folder.resolve("fit.json")).features()).containsExactly("x.1", "x2");
        SMALL.frame(spark, 2)
                .withColumn("fold", functions.col("fold").multiply(7))
                .write()
                .parquet(folder + "/vectors");
        assertThat(submit("vectors", "--folds", "fold", "--drop", "weight", "--lambda", "0.1,0.01"))
                .isZero();
        assertThat(ResultReader.read(folder.resolve("fit.json")).cv().get(0).mean())
                .containsExactly(
                        Lasso.defaults()
                                .lambdas(0.1, 0.01)
                                .fit(SMALL.local().folds(SMALL.column(i -> i % 3)))
                                .cv()
                                .get(0)
                                .mean(),
                        within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "",
                "x,y\n1,2\n,3\n",
                "x,y\n1,2\nword,3\n",
                "x,y\n1,2\n3\n",
                "1,2\n3,4\n",
                "1 1:2\n3 0:1\n",
                "1 1:2\n3 1:",
                "PAR1 cut"
            })
    void theEntryRefusesDamagedFiles(String text) throws IOException {
        Files.writeString(folder.resolve("bad"), text);
        assertThat(submit("bad")).isEqualTo(2);
        assertThat(folder.toFile().list()).containsExactly("bad");
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 50})
    void equalRowsSpreadOverTheFolds(int partitions) {
        Dataset<Row> table = spark.range(0, 2000, 1, partitions)
                .selectExpr(
                        "id % 2 AS a",
                        "id div 2 % 2 AS b", "double(id div 4 % 10 < 2 + 4 * (id % 2) + 2 * (id div 2 % 2)) AS label");
        Result result = new LassoRegression()
                .setNumFolds(5)
                .fit(new VectorAssembler()
                        .setInputCols(new String[] {"a", "b"})
                        .setOutputCol("features")
                        .transform(table))
                .result();
        assertThat(result.best().coefficients()).containsExactly(new double[] {0.4, 0.2}, within(0.01));
        assertThat(Arrays.stream(result.cv().get(0).mean()).min().orElseThrow()).isCloseTo(0.2, within(0.003));
    }

    @Test
    void theClassifierIsMllibsAndItsCrossValidatorTakesIt() {
        Dataset<Row> frame = SMALL.frame(spark, 2).selectExpr("features", "double(label > 0) AS label");
        LassoClassifier classifier = new LassoClassifier();
        LassoClassificationModel best = (LassoClassificationModel) new CrossValidator()
                .setEstimator(classifier)
                .setEvaluator(new org.apache.spark.ml.evaluation.BinaryClassificationEvaluator())
                .setNumFolds(2)
                .setEstimatorParamMaps(new ParamGridBuilder()
                        .addGrid(classifier.regParam(), new double[] {5, 0.02})
                        .build())
                .fit(frame)
                .bestModel();
        var peer = new org.apache.spark.ml.classification.LogisticRegression()
                .setElasticNetParam(1)
                .setRegParam(0.02)
                .setTol(1e-10)
                .fit(frame);
        assertThat(best.coefficientMatrix().toArray())
                .containsExactly(peer.coefficients().toArray(), within(2e-3));
        assertThat(best.transform(frame)
                        .first()
                        .<org.apache.spark.ml.linalg.Vector>getAs("probability")
                        .toArray())
                .containsExactly(
                        peer.transform(frame)
                                .first()
                                .<org.apache.spark.ml.linalg.Vector>getAs("probability")
                                .toArray(),
                        within(2e-3));
    }

    @Test
    void aClassWithNoWeightIsNeverPredicted() {
        Dataset<Row> rows = new VectorAssembler()
                .setInputCols(new String[] {"x"})
                .setOutputCol("features")
                .transform(
                        spark.sql(
                                "SELECT id / 10 AS x, CAST(id DIV 10 AS DOUBLE) AS label, IF(id DIV 10 = 1, 0, 1) AS w FROM range(30)"));
        LassoClassificationModel model =
                new LassoClassifier().setWeightCol("w").setRegParam(0.1).fit(rows);
        assertThat(model.numClasses()).isEqualTo(3);
        assertThat(model.transform(rows).select("prediction").distinct().collectAsList())
                .extracting(row -> row.getDouble(0))
                .containsExactlyInAnyOrder(0.0, 2.0);
        assertThat(model.predictProbability(Vectors.dense(1.5)).apply(1)).isZero();
    }

    /** Local files under a scheme for which Hadoop has no FileContext. */
    public static final class BareFileSystem extends org.apache.hadoop.fs.RawLocalFileSystem {
        @Override
        public java.net.URI getUri() {
            return java.net.URI.create("bare:///");
        }
    }

    @Test
    void aResultReplacesAnOlderOneWhereThereIsNoFileContext() throws Exception {
        spark.sparkContext().hadoopConfiguration().set("fs.bare.impl", BareFileSystem.class.getName());
        for (String text : List.of("older", "newer")) {
            ResultFiles.write(
                    spark,
                    "bare://" + folder.resolve("result.json"),
                    text.getBytes(java.nio.charset.StandardCharsets.UTF_8));
            assertThat(folder.resolve("result.json")).hasContent(text);
            assertThat(folder.toFile().list()).containsExactly("result.json");
        }
    }

    @Test
    void eachGroupGetsItsOwnRowsModel() {
        Dataset<Row> frame = SMALL.frame(spark, 3);
        Dataset<Row> spoilt = frame.union(
                frame.limit(1).withColumn("fold", functions.lit(9)).withColumn("label", functions.lit(Double.NaN)));
        List<Row> fits = new LassoRegression()
                .setRegParam(0.05)
                .setTol(1e-12)
                .fitByGroup(spoilt, "fold")
                .orderBy("fold")
                .collectAsList();
        assertThat(fits)
                .extracting(row -> row.<String>getAs("status"))
                .containsExactly("converged", "converged", "converged", "skipped");
        assertThat(fits.get(3).<String>getAs("cause")).contains("NaN");
        for (int fold = 0; fold < 3; fold++) {
            int[] rows =
                    IntStream.iterate(fold, i -> i < SMALL.rows(), i -> i + 3).toArray();
            double[] alone = dev.reprise.fit.Lasso.defaults()
                    .lambdas(0.05)
                    .fit(dev.reprise.fit.Dataset.of(
                            Arrays.stream(rows).mapToObj(SMALL::features).toArray(double[][]::new),
                            Arrays.stream(rows).mapToDouble(SMALL::label).toArray()))
                    .best()
                    .coefficients();
            assertThat(fits.get(fold)
                            .<org.apache.spark.ml.linalg.Vector>getAs("coefficients")
                            .toArray())
                    .containsExactly(alone, within(1e-6));
        }
        assertThat(new LassoClassifier()
                        .setLambdaCount(4)
                        .setNumFolds(2)
                        .fitByGroup(frame.withColumn("label", functions.expr("int(label > 0)")), "fold", "weight")
                        .where("chosen")
                        .count())
                .isEqualTo(6);
    }
}
