package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.util.Arrays;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Solves that are shared among GPUs. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class SeveralGpusTest {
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
        Solver three = CUDA.device("cuda:0,1,2");
        Decisions decisions = new Decisions();
        long fetched = Simulator.count(() -> assertThat(
                                values(lasso.solver(three.force(Route.RESIDENT_PATH, Route.DEVICE_MOMENTS)
                                                .tolerance(1e-10)
                                                .onRoute(decisions))
                                        .fit(data)))
                        .containsExactly(values(lasso.fit(data)), within(1e-6)))
                .get(Simulator.Counter.BYTES_TO_HOST);
        assertThat(decisions.leftToTheHost()).isZero();
        assertThat(fetched).isLessThan(30_000);
        Result split = lasso.solver(three.force(Route.HOST_PATH)).fit(data);
        assertThat(values(split)).containsExactly(values(lasso.fit(data)), within(1e-9));
        assertThat(split.cv().get(0).mean())
                .containsExactly(lasso.fit(data).cv().get(0).mean(), within(1e-9));
    }
}
