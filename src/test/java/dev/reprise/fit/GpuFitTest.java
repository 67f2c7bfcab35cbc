package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.device.DeviceException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuFitTest {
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
    @ValueSource(ints = {1, 64})
    void aFurtherRoundIsOneGraphLaunchAndTwoSmallCopies(int penalties) {
        for (Dataset data : List.of(SMALL.dense(), SMALL.sparse())) {
            Lasso lasso = Lasso.defaults()
                    .lambdas(IntStream.range(0, penalties)
                            .mapToDouble(k -> 0.01 + 0.001 * k)
                            .toArray());
            LongFunction<Map<Simulator.Counter, Long>> costs = rounds -> Simulator.count(
                    () -> lasso.solver(CUDA.plain(true).tolerance(0).maxRounds(rounds))
                            .fit(data));
            Map<Simulator.Counter, Long> further = costs.apply(15);
            costs.apply(5).forEach((counter, value) -> further.merge(counter, -value, Long::sum));
            assertThat(further)
                    .containsEntry(Simulator.Counter.GRAPH_LAUNCHES, 10L)
                    .containsEntry(Simulator.Counter.KERNEL_LAUNCHES, 0L)
                    .containsEntry(Simulator.Counter.ALLOCATIONS, 0L)
                    .containsEntry(Simulator.Counter.WAITS, 10L);
            assertThat(further.get(Simulator.Counter.BYTES_TO_DEVICE) + further.get(Simulator.Counter.BYTES_TO_HOST))
                    .isBetween(1L, 10L * 255 * penalties);
        }
    }

    @Test
    void fitsOnOtherThreadsAndAtOnceGiveTheSameAnswers() {
        double[] first = values(path(CUDA));
        assertThat(first).containsExactly(values(path(Solver.defaults())), within(1e-9));
        List<CompletableFuture<Result>> others = IntStream.range(0, 4)
                .mapToObj(k -> CompletableFuture.supplyAsync(() -> path(CUDA), work -> new Thread(work).start()))
                .toList();
        assertThat(others).allSatisfy(other -> assertThat(values(other.join())).isEqualTo(first));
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
        Runnable solves = () -> {
            // An empty cache brings the compiler's calls in too.
            System.setProperty(
                    "reprise.cache",
                    folder.resolve("cache" + runs.incrementAndGet()).toString());
            Lasso.defaults().lambdas(0.5).solver(CUDA).fit(Sample.square().dense());
            LeastSquares.defaults().solver(CUDA).fit(Sample.square().sparse());
        };
        solves.run();
        long calls = Simulator.count(solves).get(Simulator.Counter.CALLS);
        assertThat(calls).isGreaterThan(200);
        for (long call = 1; call <= calls; call++) {
            Simulator.Setting.FAIL.set(Simulator.Counter.CALLS.get() + call);
            assertThatThrownBy(solves::run)
                    .as("call %d", call)
                    .isInstanceOf(DeviceException.class)
                    .hasMessageMatching("the CUDA call (cu|nvrtc)\\w+.* failed with \\w+; .*--device cpu");
            Simulator.assertClean();
        }
    }

    @Test
    void autoLeavesASmallProblemOnTheCpuWithoutStartingCuda() {
        assertThat(Simulator.count(() -> assertThat(Lasso.defaults()
                                .fit(Sample.correlated(1, 100, 10, 0).dense())
                                .device())
                        .isEqualTo("cpu")))
                .containsEntry(Simulator.Counter.CALLS, 0L);
    }

    @Test
    void autoTestsAGpuOnceAndOtherwiseSaysWhyItUsedTheCpu(@TempDir Path cache) {
        System.setProperty("reprise.cache", cache.toString());
        List<String> warnings = new ArrayList<>();
        Supplier<String> chosen = () -> DeviceChoice.run(Solver.defaults(), 10_000_000, 100, warnings::add, device -> {
            device.load(SMALL.dense().matrix());
            return device.name();
        });
        Simulator.Setting.WRONG.set(1);
        assertThat(chosen.get()).isEqualTo("cpu");
        Simulator.Setting.WRONG.set(0);
        assertThat(chosen.get()).isEqualTo("cuda:0");
        assertThat(Simulator.count(chosen::get)).containsEntry(Simulator.Counter.GRAPH_LAUNCHES, 0L);
        Simulator.Setting.MEMORY.set((5 << 20) + 1000);
        assertThat(chosen.get()).isEqualTo("cpu");
        assertThat(warnings)
                .satisfiesExactly(
                        first -> assertThat(first).contains("failed its self-test"),
                        second -> assertThat(second).contains("bytes are needed"));
    }
}
