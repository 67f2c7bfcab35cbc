package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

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
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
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
        Supplier<String> chosen = () -> DeviceChoice.run(
                Solver.defaults(), new DeviceChoice.Load(10_000_000, 0), 100, warnings::add, device -> {
                    device.load(SMALL.dense().matrix());
                    return device.name();
                });
        Simulator.Setting.WRONG.set(1);
        assertThat(chosen.get()).isEqualTo("cpu");
        Simulator.Setting.WRONG.set(0);
        assertThat(chosen.get()).isEqualTo("cuda:0");
        assertThat(Simulator.count(() -> assertThat(chosen.get()).isEqualTo("cuda:0")))
                .containsEntry(Simulator.Counter.GRAPH_LAUNCHES, 0L);
        Simulator.Setting.MEMORY.set((5 << 20) + 1000);
        assertThat(chosen.get()).isEqualTo("cpu");
        assertThat(warnings)
                .satisfiesExactly(
                        first -> assertThat(first).contains("failed its self-test"),
                        second -> assertThat(second).contains("bytes are needed"));
    }

    @Test
    void severalGpusShareTheLanes() {
        Simulator.Setting.DEVICES.set(3);
        for (boolean plain : new boolean[] {true, false}) {
            Result shared = path(CUDA.device("cuda:0,1,2").plain(plain).tolerance(1e-12));
            assertThat(shared.device()).isEqualTo("cuda:0,1,2");
            assertThat(values(shared)).containsExactly(values(path(Solver.defaults())), within(1e-8));
        }
        LongFunction<Long> launches = rounds -> Simulator.count(() ->
                        path(CUDA.device("cuda:0,2").plain(true).tolerance(0).maxRounds(rounds)))
                .get(Simulator.Counter.GRAPH_LAUNCHES);
        assertThat(launches.apply(15) - launches.apply(5)).isEqualTo(2 * 10);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aMatrixTooLargeForOneGpuIsSplitByRows(boolean dense) {
        Sample sample = Sample.correlated(4, dense ? 6000 : 2000, 100, 0.3);
        Dataset data = dense ? sample.dense() : sample.sparse();
        Lasso lasso = Lasso.defaults().lambdaCount(3).crossValidate(2);
        Simulator.Setting.DEVICES.set(3);
        Simulator.Setting.MEMORY.set((5 << 20) + 4_500_000);
        assertThatThrownBy(() -> lasso.solver(CUDA).fit(data)).hasMessageContaining("bytes are needed");
        Result split = lasso.solver(CUDA.device("cuda:0,1,2")).fit(data);
        assertThat(values(split)).containsExactly(values(lasso.fit(data)), within(1e-9));
        assertThat(split.cv().get(0).mean())
                .containsExactly(lasso.fit(data).cv().get(0).mean(), within(1e-9));
    }

    @Test
    void aShortRoundTakesSeveralStepsInOneLaunch() {
        Fit fit = Lasso.defaults()
                .lambdas(0.01)
                .solver(CUDA.restart(Restart.GRADIENT))
                .fit(Sample.correlated(1, 40, 30, 0.9).dense())
                .best();
        assertThat(fit.status()).isEqualTo(Status.CONVERGED);
        assertThat(fit.iterations()).isGreaterThan(2 * fit.rounds());
    }

    @Test
    void aWholeDefaultPathTakesFewLaunchesAndWaits() {
        Map<Simulator.Counter, Long> counts = Simulator.count(() -> Lasso.defaults()
                .crossValidate(5)
                .solver(CUDA)
                .fit(Sample.correlated(1, 200, 30, 0.5).dense()));
        assertThat(counts.get(Simulator.Counter.GRAPH_LAUNCHES)).isLessThanOrEqualTo(3);
        assertThat(counts.get(Simulator.Counter.WAITS)).isLessThan(80);
    }

    @ParameterizedTest
    @EnumSource(names = {"PDHG", "NESTA"})
    void anImageIsReconstructedAsOnTheCpu(Algorithm method) {
        FourierSamples samples = FourierSamples.simulate(
                Picture.of(Sample.correlated(1, 9, 6, 0.9).rows()), FourierSamples.radialMask(9, 6, 0.5), 0.01, 1);
        Function<String, double[]> on = device -> values(TotalVariation.defaults()
                .sigma(0.01)
                .solver(Solver.defaults()
                        .device(device)
                        .method(method)
                        .plain(true)
                        .maxRounds(20))
                .fit(samples));
        assertThat(on.apply("cuda")).containsExactly(on.apply("cpu"), within(1e-9));
    }

    @Test
    void complexDataIsSolvedAsOnTheCpu() {
        Dataset data =
                Dataset.complex(SMALL.dense(), Sample.correlated(2, 40, 12, 0).dense());
        Function<Solver, Double> objective = solver -> SqrtLasso.defaults()
                .lambdas(1)
                .solver(solver.tolerance(1e-9))
                .fit(data)
                .best()
                .objective();
        assertThat(objective.apply(CUDA)).isCloseTo(objective.apply(Solver.defaults()), withinPercentage(1e-6));
    }
}
