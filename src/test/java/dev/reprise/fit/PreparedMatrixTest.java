package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class PreparedMatrixTest {
    @ParameterizedTest
    @CsvSource({"60,20", "20,60"})
    void laterFitsAreThoseOfAPlainDataset(int height, int width) {
        Sample sample = Sample.correlated(1, height, width, 0.5).withColumn(Vectors.of(height, i -> 1e6 + Math.sin(i)));
        double[] weights = Vectors.of(height, i -> 1 + i % 2);
        List<Function<Dataset, Result>> problems = List.of(
                LeastSquares.defaults().intercept(true)::fit,
                LeastSquares.defaults().ridges(1, 2)::fit,
                LeastSquares.defaults().intercept(true).ridges(1, 2).crossValidate(3)::fit,
                LeastSquares.defaults().ridge(1).lower(0)::fit,
                Lasso.defaults().lambdaCount(5)::fit,
                Lasso.defaults().lambdaCount(5).crossValidate(3)::fit);
        try (PreparedMatrix matrix = PreparedMatrix.of(sample.dense().weights(weights))) {
            for (int turn = 0; turn < 4 * problems.size(); turn++) {
                double[] y = new Random(turn).doubles(height).toArray();
                Function<Dataset, Result> problem = problems.get(turn / 2 % problems.size());
                List<Fit> expected = problem.apply(Dataset.of(sample.rows(), y).weights(weights))
                        .fits();
                List<Fit> fits = problem.apply(matrix.with(y)).fits();
                for (int k = 0; k < expected.size(); k++) {
                    assertThat(fits.get(k).status()).isEqualTo(Status.CONVERGED);
                    assertThat(fits.get(k).coefficients())
                            .containsExactly(expected.get(k).coefficients(), within(1e-7));
                }
            }
        }
    }

    @Test
    void anyThreadMayFitAndBadInputLeavesItOpenUntilItIsClosed() {
        PreparedMatrix matrix = PreparedMatrix.of(Sample.square().rows());
        assertThatThrownBy(() -> LeastSquares.defaults().fit(matrix.with(new double[] {1, 2, 3, Double.NaN})))
                .isInstanceOf(BadInputException.class);
        assertThat(IntStream.range(1, 20)
                        .parallel()
                        .mapToDouble(k -> LeastSquares.defaults()
                                        .fit(matrix.with(new double[] {k, k, -k, -k}))
                                        .best()
                                        .coefficients()[0]
                                / k))
                .allSatisfy(ratio -> assertThat(ratio).isCloseTo(1, within(1e-14)));
        matrix.close();
        matrix.close();
        assertThatThrownBy(() -> Lasso.defaults().fit(matrix.with(new double[4])))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("closed");
    }
}
