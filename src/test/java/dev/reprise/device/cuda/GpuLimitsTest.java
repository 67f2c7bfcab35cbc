package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.device.DeviceException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.solve.Route;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Solves on a GPU that is small, or fails. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuLimitsTest {
    private static final Solver CUDA = Solver.defaults().device("cuda");
    private static final Sample SMALL = Sample.correlated(1, 40, 12, 0.5);

    private static double[] values(Result result) {
        return result.fits().stream()
                .flatMapToDouble(fit -> Arrays.stream(fit.coefficients()))
                .toArray();
    }

    private static Result path(Solver solver) {
        return Lasso.defaults().lambdaCount(5).solver(solver).fit(SMALL.dense());
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void lanesThatDoNotFitRunInWaves(boolean plain) {
        Dataset data = Sample.correlated(2, 3000, 10, 0.3).dense();
        Lasso lasso = Lasso.defaults().lambdaCount(16).solver(CUDA.plain(plain).tolerance(1e-12));
        List<Result> results = new ArrayList<>();
        long launches = Simulator.count(() -> results.add(lasso.fit(data))).get(Simulator.Counter.GRAPH_LAUNCHES);
        Simulator.Setting.MEMORY.set((5 << 20) + 900_000);
        assertThat(Simulator.count(() -> results.add(lasso.fit(data))).get(Simulator.Counter.GRAPH_LAUNCHES))
                .isGreaterThan(launches);
        assertThat(values(results.get(1))).containsExactly(values(results.get(0)), within(1e-8));
    }

    @Test
    void aCardWithNoRoomForATileIsRefusedWithBothSizes() {
        Simulator.Setting.MEMORY.set((5 << 20) + 1000);
        for (Dataset data : List.of(SMALL.dense(), SMALL.sparse())) {
            assertThatThrownBy(() -> Lasso.defaults().solver(CUDA).fit(data))
                    .isInstanceOf(DeviceException.class)
                    .hasMessageMatching(".*\\d+ bytes are needed and \\d+ are free.*");
        }
    }

    @ParameterizedTest
    @CsvSource({"200,12000", "40000,60"})
    void aMatrixLargerThanTheCardIsUploadedAFewTimesAndNeverPaged(int rows, int columns) {
        Simulator.Setting.RACES.set(0);
        Simulator.Setting.OVERCOMMIT.set(1);
        Simulator.Setting.MEMORY.set(16 << 20);
        Sample sample = Sample.correlated(1, rows, columns, 0.5);
        List<Fit> fits = new ArrayList<>();
        Map<Simulator.Counter, Long> counts = Simulator.count(() -> fits.addAll(Lasso.defaults()
                .lambdaCount(20)
                .lambdaMinRatio(0.2)
                .solver(CUDA)
                .fit(sample.dense())
                .fits()));
        double uploads = counts.get(Simulator.Counter.BYTES_TO_DEVICE) / (8.0 * rows * columns);
        System.out.printf("%d by %d on a simulated card of 16 MiB: uploaded %.1f times%n", rows, columns, uploads);
        assertThat(uploads).isBetween(1.0, 10.0);
        assertThat(counts).containsEntry(Simulator.Counter.PAGED_BYTES, 0L);
        assertThat(fits)
                .hasSize(20)
                .allSatisfy(fit -> assertThat(sample.lassoGap(fit, true, true)).isLessThan(1e-6));
    }

    @Test
    void aBlackwellCardWithAnOldCublasGetsTheCommandThatMendsIt() {
        Simulator.Setting.ARCH.set(120);
        assertThatThrownBy(() -> path(CUDA))
                .hasMessageContainingAll(
                        "cuBLAS 12.6", "pip install --upgrade 'nvidia-cublas-cu12>=12.8'", "conda create");
        Simulator.Setting.BLAS_MINOR.set(8);
        assertThat(path(CUDA).converged()).isTrue();
    }

    @Test
    void aThousandFitsLeaveNothingBehind() {
        for (int fit = 0; fit < 1000; fit++) {
            assertThat(Lasso.defaults()
                            .lambdas(0.5)
                            .solver(CUDA)
                            .fit(Sample.square().dense())
                            .converged())
                    .isTrue();
            Simulator.assertClean();
        }
    }

    @Test
    void failingEachCallInTurnGivesAClearErrorAndNoLeak(@TempDir Path folder) {
        AtomicInteger runs = new AtomicInteger();
        failEachCall(() -> {
            // An empty cache brings the compiler's calls in too.
            System.setProperty(
                    "reprise.cache",
                    folder.resolve("cache" + runs.incrementAndGet()).toString());
            Lasso.defaults().lambdas(0.5).solver(CUDA).fit(Sample.square().dense());
        });
        System.setProperty("reprise.cache", Simulator.CACHE.toString());
        failEachCall(
                () -> LeastSquares.defaults().solver(CUDA).fit(Sample.square().sparse()));
        failEachCall(() -> Lasso.defaults()
                .lambdas(0.5)
                .solver(CUDA.force(Route.RESIDENT_PATH, Route.DEVICE_MOMENTS))
                .fit(Sample.square().dense()));
    }

    private static void failEachCall(Runnable solves) {
        solves.run();
        long calls = Simulator.count(solves).get(Simulator.Counter.CALLS);
        assertThat(calls).isGreaterThan(100);
        for (long call = 1; call <= calls; call++) {
            Simulator.Setting.FAIL.set(Simulator.Counter.CALLS.get() + call);
            assertThatThrownBy(solves::run)
                    .as("call %d", call)
                    .isInstanceOf(DeviceException.class)
                    .hasMessageMatching(
                            "the CUDA call (cu|nvrtc)\\w+.* failed with \\w+; .*Solver.device\\(\"cpu\"\\)");
            Simulator.assertClean();
        }
    }
}
