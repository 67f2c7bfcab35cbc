package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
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
