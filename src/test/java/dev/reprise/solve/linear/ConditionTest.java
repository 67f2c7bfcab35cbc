package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Route;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Any condition and rank, against Householder's method and answers that are known. */
class ConditionTest {
    @ParameterizedTest
    @CsvSource({"400,150,0", "400,150,1e-6", "150,400,0", "150,150,0", "150,3000,0"})
    void theDigitsAreWithinOneOfHouseholders(int height, int width, double noise) {
        for (int decades = 0; decades <= 12; decades++) {
            Conditioned problem = Conditioned.of(height, width, 150, decades, noise);
            Fit fit = LeastSquares.defaults()
                    .fit(Dataset.of(problem.rows(), problem.y()))
                    .best();
            assertThat(problem.error(fit.coefficients()))
                    .as("1e%d", decades)
                    .isLessThan(10 * problem.error(problem.byHouseholder()));
            assertThat(fit.status()).as("1e%d", decades).isEqualTo(Status.CONVERGED);
        }
    }

    @ParameterizedTest
    @CsvSource({"400,150,149,2", "400,150,20,0", "400,150,100,7", "150,400,149,2", "150,400,100,7", "200,200,1,0"})
    void aDeficientRankGivesTheLeastNorm(int height, int width, int rank, int decades) {
        Conditioned problem = Conditioned.of(height, width, rank, decades, decades < 5 ? 1 : 0);
        Fit fit = LeastSquares.defaults()
                .fit(Dataset.of(problem.rows(), problem.y()))
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(problem.error(fit.coefficients())).isLessThan(1e-13 * Math.pow(10, 1.2 * decades));
    }

    /** Each column is its neighbour's double but for one entry, so every pivot is large and the condition is still 2^size. */
    @ParameterizedTest
    @ValueSource(ints = {20, 35, 200})
    void aNearDependenceThatNoPivotShowsIsFound(int size) {
        double[][] rows = new double[size][size];
        for (int j = 0; j < size; j++) {
            rows[j][j] = 1;
            rows[Math.max(0, j - 1)][j] += j == 0 ? 0 : -2;
        }
        Sample sample = new Sample(rows, new DenseMatrix(rows, size).times(Vectors.of(size, Math::cos)));
        Fit fit = LeastSquares.defaults().fit(sample.dense()).best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(Sample.norm(sample.residual(fit))).isLessThan(1e-13);
        assertThat(Sample.norm(fit.coefficients())).isLessThan(1.001 * Sample.norm(Vectors.of(size, Math::cos)));
    }

    @Test
    void aSolveAtItsLimitSaysHowIllConditionedItIs() {
        Conditioned problem = Conditioned.of(200, 60, 60, 3, 1);
        Result result = LeastSquares.defaults()
                .solver(Solver.defaults().force(Route.PROBE, Route.KRYLOV).maxRounds(400))
                .fit(Dataset.of(problem.rows(), problem.y()));
        assertThat(result.best().status()).isEqualTo(Status.ROUND_LIMIT);
        assertThat(result.warnings()).singleElement().asString().contains("a ridge");
        assertThat(Double.parseDouble(result.warnings().get(0).replaceAll(".*estimated at (\\S+) .*", "$1")))
                .isBetween(100.0, 1500.0);
    }

    @Test
    void aFactorEndsAtOnceWhenTheSolveIsCancelled() {
        AtomicInteger asked = new AtomicInteger();
        Result result = LeastSquares.defaults()
                .solver(Solver.defaults().force(Route.FACTOR).cancelWhen(() -> asked.incrementAndGet() > 2))
                .fit(Sample.correlated(1, 900, 300, 0.5).dense());
        assertThat(result.best().status()).isEqualTo(Status.INTERRUPTED);
        assertThat(result.best().index()).isEmpty();
    }
}
