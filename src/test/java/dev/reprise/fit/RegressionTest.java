package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.SparseBuilder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class RegressionTest {
    private static final double INFINITY = Double.POSITIVE_INFINITY;

    static IntStream seeds() {
        return IntStream.range(0, 40);
    }

    private static double[] drawn(Random random, int count, double... choices) {
        return random.ints(count, 0, choices.length)
                .mapToDouble(k -> choices[k])
                .toArray();
    }

    private static Textbook problem(int seed) {
        Random random = new Random(977L * seed + 5);
        int columns = 3 + random.nextInt(10);
        boolean logistic = seed % 2 == 1;
        Sample sample = Sample.correlated(seed, 120, columns, 0.5)
                .map((j, v) -> v < -0.5 ? 0 : v * (1 + j % 3))
                .withTarget(v -> logistic ? (v + random.nextGaussian() > 0.5 ? 1 : 0) : v);
        boolean bounded = random.nextBoolean();
        return new Textbook(
                sample,
                random.nextBoolean() ? drawn(random, 120, 1) : drawn(random, 120, 0, 1, 2, 5),
                logistic,
                drawn(random, 1, 1, 1, 0.5, 0)[0],
                random.nextBoolean() ? drawn(random, columns, 1) : drawn(random, columns, 0, 1, 1, 3),
                bounded ? drawn(random, columns, -INFINITY, -0.05, 0, 0.02) : drawn(random, columns, -INFINITY),
                bounded ? drawn(random, columns, INFINITY, 0.1, 0.02) : drawn(random, columns, INFINITY),
                random.nextInt(4) > 0);
    }

    private static Regression<?> stated(Textbook book) {
        Regression<?> loss = book.logistic() ? Logistic.defaults() : Lasso.defaults();
        return loss.l1Ratio(book.ratio())
                .penaltyFactors(book.factors())
                .lower(book.lower())
                .upper(book.upper())
                .intercept(book.intercept());
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void anyCombinationOfOptionsReachesTheOptimumAndNoGapUnderstatesItsError(int seed) {
        Textbook book = problem(seed);
        Dataset data = (seed % 4 < 2 ? book.data().dense() : book.data().sparse()).weights(book.weights());
        double[] lambdas = {0.1, 0.01, 0};
        double[] optima = Arrays.stream(lambdas).map(book::optimum).toArray();
        Solver plain = Solver.defaults().plain(true);
        for (Solver solver : List.of(
                Solver.defaults(),
                plain,
                Solver.defaults().restart(Restart.DYNAMIC),
                plain.precision(Precision.SINGLE),
                plain.maxRounds(0),
                plain.maxRounds(3),
                plain.maxRounds(12))) {
            List<Fit> fits =
                    stated(book).lambdas(lambdas).solver(solver).fit(data).fits();
            for (int k = 0; k < lambdas.length; k++) {
                Fit fit = fits.get(k);
                double objective = book.objective(lambdas[k], fit.intercept(), fit.coefficients());
                assertThat(fit.objective()).isCloseTo(objective, within(1e-10));
                assertThat(IntStream.range(0, fit.columns()))
                        .allMatch(j ->
                                fit.coefficients()[j] >= book.lower()[j] && fit.coefficients()[j] <= book.upper()[j]);
                if (solver.maxRounds == null) {
                    assertThat(fit.status())
                            .as("%s, plain %s, %s", fit, solver.plain, solver.restart)
                            .isEqualTo(Status.CONVERGED);
                }
                if (solver.maxRounds == null || fit.certificate().kind() == Certificate.Kind.DUALITY_GAP) {
                    assertThat((objective - optima[k]) / book.nullObjective())
                            .isBetween(-1e-9, fit.certificate().value() + 1e-12);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9})
    void eachFoldIsFittedAsIfOnlyItsTrainingRowsExisted(int seed) {
        Textbook book = problem(seed);
        Sample sample = book.data();
        double[] folds = IntStream.range(0, 120).mapToDouble(i -> i % 7 % 3).toArray();
        Regression<?> regression =
                stated(book).lambdas(0.1, 0.01).solver(Solver.defaults().tolerance(1e-11));
        CrossValidation curve = regression
                .fit((seed % 4 < 2 ? sample.dense() : sample.sparse())
                        .weights(book.weights())
                        .folds(folds))
                .cv()
                .get(0);
        double[] expected = new double[2];
        for (int fold = 0; fold < 3; fold++) {
            int held = fold;
            int[] kept = IntStream.range(0, 120).filter(i -> folds[i] != held).toArray();
            List<Fit> fits = regression
                    .fit(Dataset.of(
                                    Arrays.stream(kept)
                                            .mapToObj(i -> sample.rows()[i])
                                            .toArray(double[][]::new),
                                    Vectors.pick(sample.y(), kept))
                            .weights(Vectors.pick(book.weights(), kept)))
                    .fits();
            for (int k = 0; k < 2; k++) {
                double[] fitted = book.logistic()
                        ? fits.get(k).probabilities(sample.rows())
                        : fits.get(k).predict(sample.rows());
                expected[k] += IntStream.range(0, 120)
                                .filter(i -> folds[i] == held)
                                .mapToDouble(i -> book.weights()[i]
                                        * (book.logistic()
                                                ? -2 * Math.log(1 - Math.abs(fitted[i] - sample.y()[i]))
                                                : Math.pow(fitted[i] - sample.y()[i], 2)))
                                .sum()
                        / Arrays.stream(book.weights()).sum();
            }
        }
        assertThat(curve.mean()).containsExactly(expected, within(1e-5));
        assertThat(curve.lambda1se()).isGreaterThanOrEqualTo(curve.lambdaMin());
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7})
    void reorderingRescalingAndStorageChangeNoAnswer(int seed) {
        boolean logistic = seed % 2 == 1;
        Sample sample = Sample.correlated(seed, 50, seed < 4 ? 15 : 150, 0.7)
                .map((j, v) -> v < 0 ? 0 : v)
                .withTarget(v -> logistic ? Math.signum(v) : v);
        Regression<?> loss = logistic ? Logistic.defaults() : Lasso.defaults();
        Regression<?> regression =
                loss.l1Ratio(seed % 4 < 2 ? 1 : 0.3).lambdaCount(12).lambdaMinRatio(0.02);
        List<Integer> order = new ArrayList<>(IntStream.range(0, 50).boxed().toList());
        Collections.shuffle(order, new Random(seed));
        Sample shuffled = new Sample(
                order.stream()
                        .map(i -> Vectors.of(
                                sample.rows()[i].length, j -> sample.rows()[i][sample.rows()[i].length - 1 - j]))
                        .toArray(double[][]::new),
                order.stream().mapToDouble(i -> sample.y()[i]).toArray());
        double[] expected = regression.fit(sample.dense()).fits().stream()
                .mapToDouble(Fit::objective)
                .toArray();
        for (Dataset other : List.of(
                sample.sparse(),
                shuffled.dense(),
                sample.map((j, v) -> v * Math.pow(10, j % 13 - 6)).dense(),
                sample.map((j, v) -> v + 1e6).dense())) {
            Result result = regression.fit(other);
            assertThat(result.converged()).isTrue();
            assertThat(result.fits().stream().mapToDouble(Fit::objective).toArray())
                    .containsExactly(expected, within(1e-6 * expected[0]));
        }
    }

    @ParameterizedTest
    @CsvSource({"false,1", "false,0", "true,1", "true,0.1"})
    void aWorkingSetTooLargeForAGramMatrixIsSolvedByItsColumns(boolean logistic, double ratio) {
        Random random = new Random(3);
        SparseBuilder entries = new SparseBuilder();
        IntStream.range(0, 12_000)
                .forEach(k -> entries.add(random.nextInt(1500), random.nextInt(4000), random.nextDouble()));
        Dataset data = Dataset.of(entries.build(1500, 4000, 0), drawn(random, 1500, 0, 1));
        Regression<?> loss = logistic ? Logistic.defaults() : Lasso.defaults();
        Regression<?> regression = loss.l1Ratio(ratio).lambdas(0.03, 0.005);
        Result result = regression.crossValidate(2).fit(data);
        assertThat(result.converged()).isTrue();
        assertThat(result.fits().get(1).index()).hasSizeGreaterThan(600);
        assertThat(result.fits().get(1).objective())
                .isCloseTo(
                        regression
                                .solver(Solver.defaults().plain(true))
                                .fit(data)
                                .fits()
                                .get(1)
                                .objective(),
                        within(1e-6));
    }

    @Test
    void anOutlierInOneFoldCostsTheOthersNoDigits() {
        Sample sample = Sample.correlated(1, 60, 5, 0.3);
        sample.rows()[0][0] = 1e9;
        assertThat(Lasso.defaults().crossValidate(5).fit(sample.dense()).converged())
                .isTrue();
    }

    @Test
    void aColumnThatVariesOnlyInWeightlessRowsGetsZero() {
        Dataset data = Dataset.of(
                        new double[][] {{1, 1, 2}, {1, -1, 2}, {-1, 1, 2}, {-1, -1, 2}, {0, 0, 9}},
                        new double[] {14, 12, 8, 6, 99})
                .weights(1, 1, 1, 1, 0);
        assertThat(Lasso.defaults().lambdas(0.5).fit(data).best().coefficients())
                .containsExactly(new double[] {2.5, 0.5, 0}, within(1e-12));
    }

    @Test
    void eachTargetHasItsOwnAnswerAndItsOwnPath() {
        Sample square = Sample.square();
        Dataset data =
                Dataset.of(square.rows(), square.y(), square.withTarget(v -> -v).y(), new double[4]);
        Result result = Lasso.defaults().lambdas(0.5).fit(data);
        assertThat(result.converged()).isTrue();
        assertThat(result.fits().stream()
                        .flatMapToDouble(fit -> Arrays.stream(fit.coefficients()))
                        .toArray())
                .containsExactly(new double[] {2.5, 0.5, -2.5, -0.5, 0, 0}, within(1e-12));
        assertThat(Lasso.defaults().lambdaCount(1).fit(data).fits())
                .extracting(Fit::lambda)
                .containsExactly(3.0, 3.0, 0.0);
    }

    @Test
    void nonNegativeLeastSquaresRestsOnItsBound() {
        Fit fit = LeastSquares.defaults()
                .lower(0)
                .fit(Dataset.of(new double[][] {{1, 1}, {0, 1}}, new double[] {1, 3}))
                .best();
        assertThat(fit.coefficients()).containsExactly(new double[] {0, 2}, within(1e-12));
        assertThat(fit.objective()).isCloseTo(1, within(1e-12));
    }

    @Test
    void aWeightCountsAsThatManyRowsInLeastSquares() {
        double[][] rows = {{1}, {1}};
        assertThat(LeastSquares.defaults()
                        .ridge(2)
                        .fit(Dataset.of(rows, new double[] {0, 4}).weights(1, 3))
                        .best()
                        .value())
                .containsExactly(new double[] {1.5}, within(1e-12));
    }

    @Test
    void foldsAreStratifiedAndFollowTheSeed() {
        double[] labels = Vectors.of(100, i -> i < 10 ? 1 : 0);
        Dataset data = Dataset.of(new double[100][1], labels);
        int[] folds = Folds.assign(data, 5, 1, new double[][] {labels});
        assertThat(Arrays.stream(folds).limit(10).sorted()).containsExactly(1, 1, 2, 2, 3, 3, 4, 4, 5, 5);
        assertThat(folds)
                .isEqualTo(Folds.assign(data, 5, 1, new double[][] {labels}))
                .isNotEqualTo(Folds.assign(data, 5, 2, new double[][] {labels}));
    }

    @Test
    void separableClassesWithNoPenaltyEndSoonWithAWarning() {
        Result whole = Logistic.defaults()
                .lambdas(0)
                .fit(Sample.correlated(1, 30, 2000, 0).withTarget(Math::signum).dense());
        assertThat(whole.best().status()).isEqualTo(Status.UNBOUNDED);
        assertThat(whole.best().rounds()).isLessThan(500);
        assertThat(whole.warnings()).singleElement().asString().contains("are separable");
        assertThat(Logistic.defaults()
                        .lambdas(0)
                        .fit(Dataset.of(new double[][] {{0}, {0}, {0}, {1}, {1}}, new double[] {0, 1, 0, 1, 1}))
                        .warnings())
                .singleElement()
                .asString()
                .contains("partly separable");
        assertThat(Logistic.defaults()
                        .lambdas(0)
                        .fit(Sample.correlated(1, 300, 5, 0)
                                .withTarget(Math::signum)
                                .dense())
                        .warnings())
                .isEmpty();
    }

    @Test
    void oneClassIsRefusedByName() {
        assertThatThrownBy(() -> Logistic.defaults()
                        .fit(Sample.square().withTarget(v -> 1).dense()))
                .hasMessageContaining("'y' has only one class");
    }

    @Test
    void singlePrecisionRowsAreCertifiedInDouble() {
        Sample sample = Sample.correlated(5, 200, 70, 0.8).map((j, v) -> (float) v);
        Dataset narrow =
                Dataset.of(FloatMatrix.of(new DenseMatrix(sample.rows(), 70)).values(), sample.y());
        for (boolean plain : new boolean[] {true, false}) {
            Solver solver = Solver.defaults().precision(Precision.SINGLE).plain(plain);
            assertThat(sample.lassoGap(
                            Lasso.defaults()
                                    .lambdas(0.01)
                                    .solver(solver.tolerance(1e-10))
                                    .fit(narrow)
                                    .best(),
                            true,
                            true))
                    .isLessThan(1e-10);
            assertThat(LeastSquares.defaults().solver(solver).fit(narrow).best().value())
                    .containsExactly(
                            LeastSquares.defaults().fit(sample.dense()).best().value(), within(1e-8));
        }
    }

    /** These ceilings guard the speed that the benchmarks show. */
    @Test
    void pathsTakeFewPassesOverTheMatrix() {
        ToLongBiFunction<Regression<?>, Sample> passes = (regression, sample) -> {
            AtomicLong rounds = new AtomicLong();
            assertThat(regression
                            .solver(Solver.defaults().onProgress(progress -> rounds.set(progress.rounds())))
                            .fit(sample.dense())
                            .converged())
                    .isTrue();
            return rounds.get();
        };
        assertThat(passes.applyAsLong(Lasso.defaults().crossValidate(10), Sample.correlated(1, 600, 100, 0.8)))
                .isEqualTo(1);
        assertThat(passes.applyAsLong(Lasso.defaults().crossValidate(10), Sample.correlated(1, 100, 2000, 0.8)))
                .isLessThan(25);
        assertThat(passes.applyAsLong(
                        Logistic.defaults(), Sample.correlated(1, 600, 50, 0.8).withTarget(Math::signum)))
                .isLessThan(70);
    }

    /** Columns with one entry in the same row are the same once scaled, and such twins can fill a working set. */
    @Test
    void manyTwinColumnsDoNotStallAPath() {
        Random random = new Random(1);
        SparseBuilder entries = new SparseBuilder();
        IntStream.range(0, 120_000).forEach(k -> entries.add(k % 300, random.nextInt(100_000), random.nextInt(9)));
        assertThat(Lasso.defaults()
                        .lambdaCount(20)
                        .fit(Dataset.of(
                                entries.build(300, 100_000, 0),
                                random.doubles(300).toArray()))
                        .converged())
                .isTrue();
    }

    /** Word counts, where each row has some words of its own. This ceiling guards the columns' own step sizes. */
    @Test
    void textLikeDataTakesFewRounds() {
        Random random = new Random(1);
        SparseBuilder entries = new SparseBuilder();
        for (int row = 0; row < 1500; row++) {
            for (int k = row % 100 == 0 ? 300 : 15; k > 0; k--) {
                entries.add(row, (int) Math.pow(60_000, Math.sqrt(random.nextDouble())), 1);
            }
        }
        Result result = Lasso.defaults()
                .lambdaCount(16)
                .lambdaMinRatio(0.05)
                .fit(Dataset.of(entries.build(1500, 60_000, 0), drawn(random, 1500, -1, 1)));
        assertThat(result.converged()).isTrue();
        assertThat(result.rounds()).isLessThan(1600);
    }
}
