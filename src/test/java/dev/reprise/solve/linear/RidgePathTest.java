package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.judge.Judge;
import dev.reprise.judge.Scenario;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Ridge paths and their cross-validation, against one fit at a time. */
class RidgePathTest {
    private static final double[] RIDGES = {10, 1e-3, 300, 0.5, 0};

    private static Solver forcing(Route route, Decisions decisions) {
        return Solver.defaults().force(route).onRoute(decisions);
    }

    @ParameterizedTest
    @CsvSource({"40,12,SPECTRUM", "12,40,SPECTRUM", "40,12,EACH_PENALTY", "12,40,EACH_PENALTY"})
    void eachRidgeIsFittedAsIfAlone(int height, int width, Route route) {
        Sample sample = Sample.correlated(2, height, width, 0.7);
        Dataset data = Dataset.of(
                        sample.rows(), sample.y(), sample.withTarget(v -> v * v).y())
                .weights(Vectors.of(height, i -> i % 5));
        Decisions decisions = new Decisions();
        Result path = LeastSquares.defaults()
                .intercept(true)
                .ridges(RIDGES)
                .solver(forcing(route, decisions))
                .fit(data);
        assertThat(decisions.taken()).contains(route);
        assertThat(path.converged()).isTrue();
        for (int k = 0; k < 2 * RIDGES.length; k++) {
            Fit alone = LeastSquares.defaults()
                    .intercept(true)
                    .ridge(RIDGES[k % RIDGES.length])
                    .fit(data)
                    .fits()
                    .get(k / RIDGES.length);
            Fit fit = path.fits().get(k);
            assertThat(List.of(fit.target(), fit.lambda())).isEqualTo(List.of(alone.target(), alone.lambda()));
            assertThat(fit.coefficients()).containsExactly(alone.coefficients(), within(1e-10));
            assertThat(fit.intercept()).isCloseTo(alone.intercept(), within(1e-10));
        }
    }

    /** The weights have a mean of 1, and a fold's ridge is restated for weights of its own that have one. */
    private static double refitted(LeastSquares problem, Sample sample, double[] weights, int folds, double ridge) {
        double sum = 0;
        for (int fold = 0; fold < folds; fold++) {
            int out = fold;
            int[] kept = IntStream.range(0, weights.length)
                    .filter(i -> i % folds != out)
                    .toArray();
            double[] own = Vectors.pick(weights, kept);
            Fit fit = problem.ridge(ridge / Arrays.stream(own).average().orElseThrow())
                    .fit(Dataset.of(
                                    Arrays.stream(kept)
                                            .mapToObj(i -> sample.rows()[i])
                                            .toArray(double[][]::new),
                                    Vectors.pick(sample.y(), kept))
                            .weights(own))
                    .best();
            double[] residual = sample.residual(fit);
            sum += IntStream.range(0, weights.length)
                    .filter(i -> i % folds == out)
                    .mapToDouble(i -> weights[i] * residual[i] * residual[i])
                    .sum();
        }
        return sum / weights.length;
    }

    @ParameterizedTest
    @CsvSource({
        "30,8,3,true,false",
        "30,8,30,true,false",
        "30,8,30,false,false",
        "15,40,15,true,false",
        "15,40,15,false,false",
        "15,40,5,true,false",
        "30,8,3,true,true"
    })
    void theCurveIsThatOfFitsOnTheOtherRows(int height, int width, int folds, boolean intercept, boolean bounded) {
        // Only row 1 has the last column, so its leverage is 1 where there is no ridge.
        Sample sample = Sample.correlated(5, height, width, 0.5).withColumn(Vectors.of(height, i -> i == 1 ? 1 : 0));
        double[] weights = Vectors.of(height, i -> i % 3);
        LeastSquares problem =
                LeastSquares.defaults().intercept(intercept).lower(bounded ? 0 : Double.NEGATIVE_INFINITY);
        double[] expected = Arrays.stream(RIDGES)
                .map(ridge -> refitted(problem, sample, weights, folds, ridge))
                .toArray();
        for (Route route : List.of(Route.SPECTRUM, Route.EACH_PENALTY)) {
            for (int count : new int[] {4, 5}) {
                Result result = problem.ridges(Arrays.copyOf(RIDGES, count))
                        .solver(Solver.defaults().force(route))
                        .fit(sample.dense().weights(weights).folds(Vectors.of(height, i -> i % folds)));
                assertThat(result.converged()).isTrue();
                assertThat(result.cv().get(0).mean()).containsExactly(Arrays.copyOf(expected, count), within(1e-7));
                assertThat(result.best().lambda()).isEqualTo(result.cv().get(0).lambdaMin());
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"300,20", "100,300"})
    void leavingEachRowOutTakesNoMoreRoundsThanThePath(int height, int width) {
        Dataset data = Sample.correlated(1, height, width, 0.5).dense();
        LeastSquares squares = LeastSquares.defaults().intercept(true).ridges(Vectors.of(30, k -> k + 1));
        assertThat(squares.crossValidate(height).fit(data).rounds())
                .isEqualTo(squares.fit(data).rounds());
        Lasso ridge = Lasso.defaults().l1Ratio(0).standardize(false).lambdaCount(100);
        assertThat(ridge.crossValidate(height).fit(data).rounds())
                .isEqualTo(ridge.fit(data).rounds());
    }

    @ParameterizedTest
    @CsvSource({"40,12,4,true", "12,40,4,true", "24,8,24,false", "12,40,12,false", "12,40,12,true"})
    void aRegressionsRidgePathSatisfiesTheJudgeOnBothRoutes(int height, int width, int folds, boolean standardize) {
        Sample sample = Sample.correlated(3, height, width, 0.6);
        Scenario scenario = new Scenario(Scenario.Command.LASSO, sample.rows(), sample.y());
        scenario.ratio = 0;
        scenario.pathLength = 5;
        scenario.tolerance = 1e-10;
        scenario.standardize = standardize;
        scenario.factors = Vectors.of(width, j -> 1 + j % 3);
        scenario.folds = Vectors.of(height, i -> i % folds);
        for (Route route : List.of(Route.SPECTRUM, Route.REGRESSION)) {
            Decisions decisions = new Decisions();
            Result result = scenario.solve(forcing(route, decisions));
            assertThat(decisions.taken()).contains(route);
            assertThat(decisions.taken().stream().anyMatch(Set.of(Route.WORKING_SETS, Route.WHOLE_GRAM)::contains))
                    .isEqualTo(route == Route.REGRESSION);
            assertThat(new Judge(scenario, result).findings()).isEmpty();
        }
    }

    @Test
    void aWideSparseRidgeNeedsNoFactor() {
        SplittableRandom random = new SplittableRandom(1);
        int[] indices = IntStream.range(0, 30_000)
                .map(k -> k % 10 * 500 + random.nextInt(500))
                .toArray();
        Dataset data = Dataset.sparse(
                5000,
                IntStream.rangeClosed(0, 3000).map(i -> 10 * i).toArray(),
                indices,
                random.doubles(30_000).toArray(),
                random.doubles(3000).toArray());
        Fit fit = LeastSquares.defaults()
                .ridge(1)
                .solver(Solver.defaults().device("cpu"))
                .fit(data)
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.rounds()).isBetween(20L, 200L);
    }
}
