package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.device.DeviceException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.solve.Route;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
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
    void aMatrixThatDoesNotFitIsRefusedWithBothSizes() {
        Simulator.Setting.MEMORY.set((5 << 20) + 1000);
        assertThatThrownBy(() -> path(CUDA))
                .isInstanceOf(DeviceException.class)
                .hasMessageContaining("3840 bytes are needed and 1000 are free");
        assertThatThrownBy(() -> Lasso.defaults().solver(CUDA).fit(SMALL.sparse()))
                .hasMessageContaining("11736 bytes are needed and 1000 are free");
    }

    @Test
    void memoryThatWouldOnlyPageIsRefused() {
        Simulator.Setting.OVERCOMMIT.set(1);
        Simulator.Setting.MEMORY.set(6 << 20);
        assertThat(Simulator.count(() -> assertThatThrownBy(() -> Lasso.defaults()
                                .solver(CUDA)
                                .fit(Sample.correlated(1, 3000, 100, 0).dense()))
                        .hasMessageContaining("2400000 bytes are needed")))
                .containsEntry(Simulator.Counter.PAGED_BYTES, 0L);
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
