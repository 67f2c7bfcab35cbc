package dev.reprise.solve.composite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.fit.Algorithm;
import dev.reprise.fit.Fit;
import dev.reprise.fit.FourierSamples;
import dev.reprise.fit.Picture;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.fit.TotalVariation;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TotalVariationTest {
    /** Nested ellipses. */
    private static Picture phantom(int height, int width) {
        return Picture.of(IntStream.range(0, height)
                .mapToObj(i -> Vectors.of(
                        width,
                        j -> (Math.hypot((i - height / 2.0) / height, (j - width / 2.2) / width * 1.2) < 0.4 ? 0.6 : 0)
                                + (Math.hypot((i - height / 3.0) / height, (j - width / 2.0) / width) < 0.12
                                        ? 0.4
                                        : 0)))
                .toArray(double[][]::new));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPhantomIsRecoveredFromAnEighthOfItsSamplesAndRestartsBeatEveryFixedSmoothing(boolean radial) {
        Picture truth = phantom(64, 64);
        FourierSamples samples = FourierSamples.simulate(
                truth,
                radial
                        ? FourierSamples.radialMask(64, 64, 0.125)
                        : FourierSamples.variableDensityMask(64, 64, 0.125, 1),
                1e-5,
                1);
        assertThat(samples.count()).isBetween(512L, 576L);
        Function<Solver, Fit> solve = solver -> TotalVariation.defaults()
                .sigma(1e-5)
                .solver(solver)
                .fit(samples)
                .best();
        ToDoubleFunction<Fit> error = fit -> truth.distance(Picture.of(fit, 64));
        Fit fit = solve.apply(Solver.defaults());
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.residual()).isLessThan(1.0001e-5);
        assertThat(error.applyAsDouble(fit)).isLessThan(1e-4);
        Solver nesta = Solver.defaults()
                .method(Algorithm.NESTA)
                .plain(true)
                .tolerance(0)
                .maxRounds(2500);
        double restarted = error.applyAsDouble(
                solve.apply(nesta.alpha(Math.sqrt(samples.count())).beta(1)));
        for (double width : new double[] {1e-2, 1e-3, 1e-4, 1e-5, 1e-6}) {
            assertThat(restarted)
                    .isLessThan(error.applyAsDouble(
                            solve.apply(nesta.restart(Restart.NONE).epsilon(2 * 64 * 64 * width))));
        }
    }

    @Test
    void theSpectrumIsUnitaryAndCentredAtAnySize() {
        Picture truth = phantom(7, 10);
        FourierSamples all = FourierSamples.simulate(truth, FourierSamples.variableDensityMask(7, 10, 1, 0), 0, 0);
        assertThat(all.spectrum().real()[3][5])
                .isCloseTo(
                        Arrays.stream(truth.real())
                                        .flatMapToDouble(Arrays::stream)
                                        .sum()
                                / Math.sqrt(70),
                        within(1e-12));
        assertThat(truth.distance(all.zeroFilled())).isLessThan(1e-12);
        assertThat(truth.distance(Picture.of(TotalVariation.defaults().fit(all).best(), 10)))
                .isLessThan(1e-12);
    }

    @Test
    void theDefaultsReachTheToleranceWhereRecoveryIsNotExactAndTheSidesArePrime() {
        FourierSamples samples =
                FourierSamples.simulate(phantom(37, 41), FourierSamples.radialMask(37, 41, 0.06), 0.1, 1);
        assertThat(TotalVariation.defaults().sigma(0.1).fit(samples).best().status())
                .isEqualTo(Status.CONVERGED);
    }
}
