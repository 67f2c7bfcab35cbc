package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.LeastSquares;
import org.junit.jupiter.api.Test;

/** Least squares with bounds and weights. */
class BoundedLeastSquaresTest {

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
}
