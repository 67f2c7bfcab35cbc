package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** How rows are dealt into folds, and that folds keep their digits. */
class FoldsTest {

    @Test
    void anOutlierInOneFoldCostsTheOthersNoDigits() {
        Sample sample = Sample.correlated(1, 60, 5, 0.3);
        sample.rows()[0][0] = 1e9;
        assertThat(Lasso.defaults().crossValidate(5).fit(sample.dense()).converged())
                .isTrue();
    }

    @Test
    void foldsAreStratifiedAndFollowTheSeed() {
        double[] labels = Vectors.of(100, i -> i < 10 ? 1 : 0);
        Data data = new Data(
                new DenseMatrix(new double[100][1], 1),
                new double[][] {labels},
                null,
                new Labels(List.of(), List.of("y")),
                false);
        int[] folds = Folds.draw(data, null, 5, 1, new double[][] {labels});
        assertThat(Arrays.stream(folds).limit(10).sorted()).containsExactly(1, 1, 2, 2, 3, 3, 4, 4, 5, 5);
        assertThat(folds)
                .isEqualTo(Folds.draw(data, null, 5, 1, new double[][] {labels}))
                .isNotEqualTo(Folds.draw(data, null, 5, 2, new double[][] {labels}));
    }

    @Test
    void theDefaultPathGoesOnWhileItsHeldOutErrorFalls() {
        Sample noisy = Sample.correlated(2, 60, 70, 0);
        double[] sharp = Vectors.of(60, i -> noisy.rows()[i][3] + 0.003 * Math.sin(i * i));
        Dataset data = Dataset.of(noisy.rows(), noisy.y(), sharp);
        Result result = Lasso.defaults().crossValidate(5).fit(data);
        double[] lambdas = result.cv().get(1).lambda();
        assertThat(result.cv().get(0).lambda()).hasSize(100);
        assertThat(result.cv().get(1).lambdaMin()).isStrictlyBetween(lambdas[lambdas.length - 1], lambdas[99]);
        assertThat(result.fits()).hasSize(100 + lambdas.length);
        assertThat(result.warnings()).isEmpty();
        assertThat(result.cv().get(1).mean())
                .containsExactly(
                        Lasso.defaults()
                                .lambdas(lambdas)
                                .crossValidate(5)
                                .fit(data)
                                .cv()
                                .get(1)
                                .mean(),
                        within(1e-6));
        assertThat(Lasso.defaults().lambdaCount(100).crossValidate(5).fit(data).warnings())
                .anyMatch(warning -> warning.contains("end of the path"));
    }
}
