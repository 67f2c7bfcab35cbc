package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.reprise.Sample;
import org.junit.jupiter.api.Test;

/** Classes that allow no finite fit. */
class LogisticTest {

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
}
