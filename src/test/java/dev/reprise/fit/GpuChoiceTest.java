package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.solve.Routes;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;

/** When a solve goes to a GPU unasked. */
@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuChoiceTest {
    private static final Sample SMALL = Sample.correlated(1, 40, 12, 0.5);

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
                Dispatcher.settings(Solver.defaults()),
                new Routes(Set.of(), reason -> {}, false, Runtime.getRuntime().maxMemory()),
                new Routes.Load(Routes.Effort.ROUNDS, 1000, 10_000, 10_000_000, 0, 100),
                warnings::add,
                device -> {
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
}
