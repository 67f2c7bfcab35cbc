package dev.reprise.judge;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Quantile;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Quantile fits against the exact linear program, and the model judge against answers that are off. */
class QuantileProgramTest {
    @ParameterizedTest
    @CsvSource({"24,4,0.5,0", "24,4,0.9,0.05", "10,16,0.25,0.02"})
    void theObjectiveIsTheLinearProgramsOptimum(int rows, int columns, double quantile, double lambda) {
        Sample sample = Sample.correlated(rows, rows, columns, 0.6);
        // The unknowns are the two signs of each coefficient, of the intercept and of each residual.
        int half = columns + 1 + rows;
        double[][] equations = IntStream.range(0, rows)
                .mapToObj(i -> Objective.vector(2 * half, k -> {
                    int j = k % half;
                    return (k < half ? 1 : -1)
                            * (j < columns ? sample.rows()[i][j] : j == columns || j == columns + 1 + i ? 1 : 0);
                }))
                .toArray(double[][]::new);
        double[] costs = Objective.vector(
                2 * half,
                k -> k % half < columns
                        ? lambda
                        : k % half == columns ? 0 : (k < half ? quantile : 1 - quantile) / rows);
        double best = LinearProgram.solve(equations, sample.y(), costs).cost();
        Fit fit = Quantile.defaults()
                .quantiles(quantile)
                .lambdas(lambda)
                .standardize(false)
                .fit(sample.dense())
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.objective()).isCloseTo(best, within(1e-6 * Sample.norm(sample.y()) / Math.sqrt(rows)));
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 1, 2, 3, 4, 5})
    void theModelJudgeFaultsFitsOfAnotherTarget(long seed) {
        ModelScenario model = new ModelScenario(seed);
        assertThat(model.judge(Solver.defaults().device("cpu"))).isEmpty();
        Result result = model.solve(Solver.defaults().device("cpu"));
        Arrays.setAll(model.targets[0], i -> model.targets[0][(i + 1) % model.targets[0].length]);
        assertThat(model.together(result).stream().flatMap(fits -> model.judge(result, fits)))
                .isNotEmpty();
    }
}
