package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Certificate;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Precision;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Vectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Every option of a regression, against a plain method that shares nothing with the solver. */
class OptionsTest {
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
        List<Solver> unlimited = List.of(
                Solver.defaults(),
                plain,
                Solver.defaults().restart(Restart.DYNAMIC),
                plain.precision(Precision.SINGLE));
        for (Solver solver : Stream.concat(
                        unlimited.stream(), Stream.of(0, 3, 12).map(plain::maxRounds))
                .toList()) {
            List<Fit> fits =
                    stated(book).lambdas(lambdas).solver(solver).fit(data).fits();
            for (int k = 0; k < lambdas.length; k++) {
                Fit fit = fits.get(k);
                double objective = book.objective(lambdas[k], fit.intercept(), fit.coefficients());
                assertThat(fit.objective()).isCloseTo(objective, within(1e-10));
                assertThat(IntStream.range(0, fit.columns()))
                        .allMatch(j ->
                                fit.coefficients()[j] >= book.lower()[j] && fit.coefficients()[j] <= book.upper()[j]);
                if (unlimited.contains(solver)) {
                    assertThat(fit.status())
                            .as("%s, solver %d", fit, unlimited.indexOf(solver))
                            .isEqualTo(Status.CONVERGED);
                }
                if (unlimited.contains(solver) || fit.certificate().kind() == Certificate.Kind.DUALITY_GAP) {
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
}
