package dev.reprise.solve.linear;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.Simulator.Counter;
import dev.reprise.Simulator.Setting;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.PreparedMatrix;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.solve.Route;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuLeastSquaresTest {
    private static final Solver GPU = Solver.defaults().device("cuda");

    @ParameterizedTest
    @CsvSource({"300,200,200,3", "300,200,200,10", "200,300,200,10", "300,200,120,2"})
    void nothingAsLargeAsTheFactorComesBack(int height, int width, int rank, int decades) {
        Conditioned problem = Conditioned.of(height, width, rank, decades, 0);
        Map<Counter, Long> counts = Simulator.count(() -> {
            Fit fit = LeastSquares.defaults()
                    .solver(GPU)
                    .fit(Dataset.of(problem.rows(), problem.y()))
                    .best();
            assertThat(fit.status()).isEqualTo(Status.CONVERGED);
            assertThat(problem.error(fit.coefficients())).isLessThan(1e-14 * Math.pow(10, decades));
        });
        assertThat(counts.get(Counter.BYTES_TO_HOST)).isLessThan(8L * 200 * 200 / 4);
    }

    @Test
    void aRidgePathsDecompositionStaysThereToo() {
        Dataset data = Sample.correlated(1, 200, 150, 0.5).dense();
        LeastSquares problem = LeastSquares.defaults().ridges(1, 10, 100);
        double[] expected = problem.fit(data).fits().get(0).coefficients();
        assertThat(Simulator.count(() -> assertThat(problem.solver(GPU.force(Route.SPECTRUM))
                                        .fit(data)
                                        .fits()
                                        .get(0)
                                        .coefficients())
                                .containsExactly(expected, within(1e-11)))
                        .get(Counter.BYTES_TO_HOST))
                .isLessThan(8L * 150 * 150 / 8);
        assertThat(problem.crossValidate(200)
                        .solver(GPU.force(Route.SPECTRUM))
                        .fit(data)
                        .cv()
                        .get(0)
                        .mean())
                .containsExactly(
                        problem.crossValidate(200).fit(data).cv().get(0).mean(), within(1e-9));
    }

    @Test
    void sparseRoutesGiveTheLeastNorm() {
        FixedEffectsTest.agrees(GPU, 3, true, 0, Route.PROBE, Route.ABSORBED);
        FixedEffectsTest.agrees(GPU, 3, true, 0, Route.PROBE, Route.KRYLOV);
    }

    @ParameterizedTest
    @ValueSource(doubles = {Double.NEGATIVE_INFINITY, 0})
    void manyTargetsTakeFewLaunchesOnOneGpuOrTwo(double lower) {
        assertThat(Simulator.count(() -> ManyTargetsTest.satisfiesTheJudge(
                                GPU, 5, lower, Double.POSITIVE_INFINITY, 0, true, 6000))
                        .get(Counter.GRAPH_LAUNCHES))
                .isLessThan(16);
        Setting.DEVICES.set(2);
        ManyTargetsTest.satisfiesTheJudge(GPU.device("cuda:0,1"), 5, lower, Double.POSITIVE_INFINITY, 0, true, 500);
    }

    @Test
    void aFactorThatDoesNotFitIsNotTried() {
        Random random = new Random(1);
        int size = 700;
        double[][] rows = new double[2 * size][];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = random.doubles(size, -1, 1).toArray();
        }
        Setting.MEMORY.set(20 << 20);
        Result result = LeastSquares.defaults()
                .solver(GPU)
                .fit(Dataset.of(rows, random.doubles(2 * size).toArray()));
        assertThat(result.converged()).isTrue();
        assertThat(result.notes()).singleElement().asString().contains("a factor needs about 10 MB", "iterates");
    }

    @Test
    void aPreparedMatrixIsUploadedAndFactoredOnce() {
        Sample sample = Sample.correlated(1, 600, 200, 0.5);
        try (PreparedMatrix matrix = PreparedMatrix.of(sample.dense(), GPU)) {
            for (Function<Dataset, Result> problem : List.<Function<Dataset, Result>>of(
                    LeastSquares.defaults()::fit, Lasso.defaults().lambdas(0.1)::fit)) {
                assertThat(problem.apply(matrix.with(sample.y())).device()).isEqualTo("cuda:0");
                long held = Counter.LEAKED_BYTES.get();
                Map<Counter, Long> counts = Simulator.count(() -> assertThat(problem.apply(
                                        matrix.with(sample.withTarget(v -> -v).y()))
                                .converged())
                        .isTrue());
                assertThat(counts.get(Counter.BYTES_TO_DEVICE) + counts.get(Counter.BYTES_TO_HOST))
                        .isLessThan(8L * 600 * 200 / 8);
                assertThat(counts.get(Counter.KERNEL_LAUNCHES)).isLessThan(25);
                assertThat(Counter.LEAKED_BYTES.get()).isEqualTo(held);
            }
        }
    }
}
