package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Simulator;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuManyProblemsTest {
    private static final Solver TIGHT = Solver.defaults().tolerance(1e-10);

    @ParameterizedTest
    @CsvSource({"lstsq, ridge", "lasso, cv", "logistic, net"})
    void tenTimesTheGroupsTakeAtMostTwiceTheLaunches(String family, String options) {
        long[] launches = IntStream.of(6, 60)
                .mapToLong(groups -> {
                    Dataset data = Panel.of(1, groups, 40, 60, 4).grouped(family, true);
                    Map<Simulator.Counter, Long> counts = Simulator.count(() -> ManyProblemsTest.assertSame(
                            Panel.problem(family, options, TIGHT.device("cuda")).apply(data),
                            Panel.problem(family, options, TIGHT.device("cpu")).apply(data)));
                    return counts.get(Simulator.Counter.GRAPH_LAUNCHES) + counts.get(Simulator.Counter.KERNEL_LAUNCHES);
                })
                .toArray();
        assertThat(launches[1]).isBetween(1L, 2 * launches[0]);
    }
}
