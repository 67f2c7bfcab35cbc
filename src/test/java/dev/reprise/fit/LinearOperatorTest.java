package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LinearOperatorTest {
    /** Row i < size is unknown i times its weight, and each later row is the difference of two neighbours. */
    private static class Smoothing implements LinearOperator {
        final int size;
        int calls;

        Smoothing(int size) {
            this.size = size;
        }

        @Override
        public int rows() {
            return 2 * size - 1;
        }

        @Override
        public int columns() {
            return size;
        }

        @Override
        public void times(double[] x, double[] result) {
            calls++;
            Arrays.setAll(result, i -> i < size ? (1 + i % 40) * x[i] : x[i - size + 1] - x[i - size]);
        }

        @Override
        public void transposedTimes(double[] r, double[] result) {
            calls++;
            Arrays.setAll(
                    result,
                    j -> (1 + j % 40) * r[j] + (j > 0 ? r[size + j - 1] : 0) - (j < size - 1 ? r[size + j] : 0));
        }

        Dataset stored(double[]... targets) {
            double[][] columns = new double[size][rows()];
            for (int j = 0; j < size; j++) {
                times(Vectors.scatter(new double[] {1}, new int[] {j}, size), columns[j]);
            }
            return Dataset.of(new DenseMatrix(columns, rows()).toColumns(), targets);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"DENSE_COPY", "PRODUCTS"})
    void itGivesTheStoredMatrixsFits(Route route) {
        Smoothing operator = new Smoothing(90);
        double[][] targets = {Vectors.of(179, Math::sin), Vectors.of(179, Math::sqrt)};
        for (LeastSquares problem : List.of(
                LeastSquares.defaults(),
                LeastSquares.defaults().intercept(true).ridges(2, 0),
                LeastSquares.defaults().lower(0))) {
            Result expected = problem.fit(operator.stored(targets));
            Result result = problem.solver(Solver.defaults().force(route)).fit(operator, targets);
            assertThat(result.converged()).isTrue();
            for (int k = 0; k < expected.fits().size(); k++) {
                assertThat(result.fits().get(k).coefficients())
                        .containsExactly(expected.fits().get(k).coefficients(), within(1e-8));
                assertThat(result.fits().get(k).intercept())
                        .isCloseTo(expected.fits().get(k).intercept(), within(1e-8));
            }
        }
    }

    @Test
    void aLargeOneTakesFewProducts() {
        Smoothing operator = new Smoothing(50_000);
        double[] answer = Vectors.of(operator.size, Math::cos);
        double[] b = new double[operator.rows()];
        operator.times(answer, b);
        Fit fit = LeastSquares.defaults().fit(operator, b).best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        double[] found = fit.coefficients();
        assertThat(Sample.norm(Vectors.of(answer.length, j -> found[j] - answer[j])))
                .isLessThan(1e-7);
        assertThat(operator.calls).isLessThan(400);
    }

    @Test
    void whatCannotBeUsedIsRefused() {
        LinearOperator wrong = new Smoothing(5) {
            @Override
            public void transposedTimes(double[] r, double[] result) {
                super.transposedTimes(r, result);
                result[4] += 1e-4 * r[0];
            }
        };
        LeastSquares problem = LeastSquares.defaults();
        assertThatThrownBy(() -> problem.fit(wrong, new double[9]))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("do not agree");
        assertThatThrownBy(() -> problem.fit(new Smoothing(5), new double[8])).hasMessageContaining("9 rows");
        assertThatThrownBy(() -> problem.fit(new Smoothing(1), new double[] {Double.NaN}))
                .hasMessageContaining("NaN in row 0");
        assertThatThrownBy(() -> problem.lower(0).fit(new Smoothing(300_000), new double[599_999]))
                .hasMessageContaining("does not fit in memory");
    }
}
