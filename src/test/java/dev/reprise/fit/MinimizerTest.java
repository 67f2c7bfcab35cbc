package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import java.util.Arrays;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class MinimizerTest {
    private static final Minimizer.Objective DISTANCE = (x, gradient) -> {
        Arrays.setAll(gradient, j -> x[j] - new double[] {3, -4, 0}[j]);
        return Sample.dot(gradient, gradient) / 2;
    };

    @ParameterizedTest
    @EnumSource(Restart.class)
    void anOwnObjectiveWithAProxRunsUnderEveryScheme(Restart restart) {
        Fit fit = Minimizer.of(3, DISTANCE)
                .plus(
                        x -> Arrays.stream(x).map(Math::abs).sum(),
                        (v, step) -> Arrays.setAll(v, j -> Math.signum(v[j]) * Math.max(0, Math.abs(v[j]) - step)))
                .solver(Solver.defaults()
                        .restart(restart)
                        .optimum(6)
                        .floor(0)
                        .epsilon(1e-9)
                        .tolerance(1e-8))
                .minimize()
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.certificate().kind()).isEqualTo(Certificate.Kind.KNOWN_OPTIMUM);
        assertThat(fit.coefficients()).containsExactly(new double[] {2, -3, 0}, within(1e-3));
    }

    @Test
    void eachSetGivesItsProjectionAndNoClaimOfConvergence() {
        Map.of(
                        Constraint.ball(1),
                        new double[] {0.6, -0.8, 0},
                        Constraint.l1Ball(3),
                        new double[] {1, -2, 0},
                        Constraint.simplex(5),
                        new double[] {4, 0, 1},
                        Constraint.box(new double[] {-1}, new double[] {2}),
                        new double[] {2, -1, 0})
                .forEach((set, projection) -> {
                    Fit fit = Minimizer.of(3, DISTANCE)
                            .within(set)
                            .solver(Solver.defaults().method(Algorithm.FISTA).maxRounds(100))
                            .minimize()
                            .best();
                    assertThat(fit.coefficients()).containsExactly(projection, within(1e-6));
                    assertThat(fit.status()).isEqualTo(Status.ROUND_LIMIT);
                    assertThat(fit.certificate().kind()).isEqualTo(Certificate.Kind.NONE);
                });
    }

    @Test
    void theLargestEigenvalueIsLeastWhereTwoMeet() {
        Fit fit = Minimizer.largestEigenvalue(
                        new double[][] {{3, 1}, {1, 1}},
                        new double[][] {{1, 0}, {0, -1}},
                        new double[][] {{0, 1}, {1, 0}})
                .solver(Solver.defaults().maxRounds(300))
                .minimize()
                .best();
        assertThat(fit.objective()).isCloseTo(2, within(1e-6));
        assertThat(fit.coefficients()).containsExactly(new double[] {-1, -1}, within(1e-5));
    }

    @Test
    void maxAffineReportsAnUnboundedProblemUnlessBoundsStopIt() {
        Dataset data = Dataset.of(new double[][] {{1, 1}, {1, -1}}, new double[] {1, 2});
        assertThat(MaxAffine.defaults().fit(data).best().status()).isEqualTo(Status.UNBOUNDED);
        Fit fit = MaxAffine.defaults()
                .within(Constraint.box(new double[] {-3}, new double[] {3}))
                .fit(data)
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.objective()).isCloseTo(-4.5, within(1e-5));
        assertThatThrownBy(() -> MaxAffine.defaults()
                        .solver(Solver.defaults().restart(Restart.LOWER_BOUND))
                        .fit(data))
                .hasMessageContaining("give Solver.floor()");
    }

    @Test
    void anOptimumThatIsPassedProvesNothing() {
        Result result =
                Minimizer.of(3, DISTANCE).solver(Solver.defaults().optimum(12)).minimize();
        assertThat(result.converged()).isFalse();
        assertThat(result.warnings()).singleElement().asString().contains("is not the optimum");
    }
}
