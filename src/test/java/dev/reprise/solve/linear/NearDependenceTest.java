package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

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
import dev.reprise.judge.Scenario.Command;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Columns that a Gram matrix cannot tell apart, at sizes on both sides of the largest factor. */
class NearDependenceTest {
    /** Singular values from 1 down to 1e-8, mixed into the rows by a reflection. */
    @ParameterizedTest
    @ValueSource(ints = {2048, 2049, 5000})
    void aWideSystemOfFullRankIsSolved(int columns) {
        Random random = new Random(columns);
        double[][] graded = new double[50][];
        for (int i = 0; i < 50; i++) {
            double size = Math.pow(1e-8, i / 49.0);
            graded[i] = Vectors.of(columns, j -> size * random.nextGaussian());
        }
        double[] means = Vectors.of(
                columns, j -> Arrays.stream(graded).mapToDouble(row -> row[j]).sum() / 50);
        double[][] rows = Arrays.stream(graded)
                .map(row -> Vectors.of(columns, j -> row[j] - 2 * means[j]))
                .toArray(double[][]::new);
        Sample sample = new Sample(rows, random.doubles(50, -1, 1).toArray());
        Fit fit = LeastSquares.defaults().fit(sample.dense()).best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(Sample.norm(sample.residual(fit))).isLessThan(1e-6 * Sample.norm(sample.y()));
    }

    /** Two sets of indicators, then a start and an end time if {@code perSecond} is not 0. */
    private static Sample fixedEffects(int levels, int rows, double perSecond) {
        Random random = new Random(levels);
        double[][] values = new double[rows][2 * levels + (perSecond == 0 ? 0 : 2)];
        double[] y = new double[rows];
        for (int i = 0; i < rows; i++) {
            int other = random.nextInt(levels);
            values[i][i % levels] = 1;
            values[i][levels + other] = 1;
            y[i] = Math.sin(i % levels) + Math.cos(other);
            if (perSecond != 0) {
                int duration = random.nextInt(600);
                values[i][2 * levels] = 1_600_000_000 + random.nextInt(30_000_000);
                values[i][2 * levels + 1] = values[i][2 * levels] + duration;
                y[i] += perSecond * duration;
            }
        }
        return new Sample(values, y);
    }

    @ParameterizedTest
    @ValueSource(ints = {600, 1100})
    void twoSetsOfIndicatorsWithWeightsConverge(int levels) {
        Sample exact = fixedEffects(levels, 6000, 0);
        Random random = new Random(1);
        Sample sample = exact.withTarget(v -> v + random.nextGaussian());
        double[] weights = random.doubles(6000, 0.5, 2).toArray();
        Fit fit = LeastSquares.defaults()
                .intercept(true)
                .fit(sample.sparse().weights(weights))
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        double[] weighted = Vectors.times(sample.residual(fit), weights);
        assertThat(IntStream.range(0, 2 * levels)
                        .mapToDouble(j -> Sample.dot(sample.column(j), weighted))
                        .toArray())
                .containsOnly(new double[] {0}, within(1e-8));
    }

    @Test
    void timesBesideTooManyIndicatorsToFactorStillGiveTheirDifference() {
        Sample sample = fixedEffects(2200, 12_000, 1e-4);
        Dataset data = sample.sparse();
        for (Result result : List.of(
                Lasso.defaults().lambdas(0).fit(data),
                LeastSquares.defaults().intercept(true).fit(data))) {
            assertThat(result.converged()).isTrue();
            assertThat(result.best().coefficients()[4401]).isCloseTo(1e-4, withinPercentage(1));
        }
    }

    @ParameterizedTest
    @EnumSource
    void aBoundThatBindsLeavesTheOthersTheirDigits(Command command) {
        Random random = new Random(2);
        double[][] rows = new double[80][];
        for (int i = 0; i < rows.length; i++) {
            double start = 1_600_000_000 + random.nextInt(30_000_000);
            rows[i] = new double[] {start, start + random.nextInt(9), random.nextGaussian()};
        }
        double[] score = Vectors.of(80, i -> rows[i][1] - rows[i][0] - 4 - rows[i][2] + 2 * random.nextGaussian());
        Scenario scenario = new Scenario(
                command, rows, Vectors.of(80, i -> command != Command.LOGISTIC ? score[i] : score[i] > 0 ? 1 : 0));
        scenario.lambdas = new double[1];
        scenario.lower[2] = 0;
        Result result = scenario.solve(Solver.defaults());
        assertThat(new Judge(scenario, result).findings()).isEmpty();
        assertThat(result.converged()).isTrue();
        assertThat(result.best().index()).containsExactly(0, 1);
    }
}
