package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Sample;
import dev.reprise.Shared;
import dev.reprise.Simulator;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvFileSource;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("simulated")
@ExtendWith(Simulator.class)
class GpuCommandTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = {"tables/diabetes.data", "libsvm/leu", "libsvm/a1a"})
    void pathsMeetTheirReferenceValues(String file) throws IOException {
        Simulator.Setting.RACES.set(0);
        Run path = Run.of("lasso", Shared.data(file), "--device cuda --json");
        assertThat(path.exit()).as(path.err()).isZero();
        assertThat(path.json().get("device").asText()).isEqualTo("cuda:0");
        assertThat(Shared.rows("reference.tsv"))
                .filteredOn(row -> row[0].equals(file))
                .isNotEmpty()
                .allSatisfy(row -> assertThat(Run.of(row[1], Shared.data(file), "--device cuda --json --lambda", row[4])
                                .fit()
                                .get("objective")
                                .asDouble())
                        .isCloseTo(Double.parseDouble(row[5]), within(1e-6 * Double.parseDouble(row[6]))));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "--plain"})
    void leastSquaresMeetsItsPublishedNorms(String options) {
        JsonNode fit = Run.of(
                        "lstsq",
                        Shared.data("least-squares/well1033.mtx.gz"),
                        "--device cuda --json",
                        options,
                        "--rhs",
                        Shared.data("least-squares/well1033_rhs1.mtx.gz"))
                .fit();
        assertThat(Math.sqrt(2 * fit.get("objective").asDouble())).isCloseTo(0.7521578692, withinPercentage(1e-5));
        assertThat(Sample.norm(Run.numbers(fit.get("value")))).isCloseTo(10278.82228, withinPercentage(1e-4));
    }

    /** Between them these run every kernel that the product can write. */
    @ParameterizedTest
    @CsvFileSource(resources = "/both-devices.txt", delimiter = '|')
    void theGpuGivesTheCpusAnswers(String command, String options) throws IOException {
        Path table = Run.table(
                folder,
                Sample.correlated(3, 41, 13, 0.5)
                        .withTarget(value -> command.equals("logistic")
                                ? Math.signum(value)
                                : command.equals("tweedie") ? Math.max(0, value) : value));
        JsonNode expected =
                Run.of(command, table, options, "--json --device cpu").json().get("fits");
        JsonNode found =
                Run.of(command, table, options, "--json --device cuda").json().get("fits");
        assertThat(found).isNotEmpty().hasSameSizeAs(expected);
        for (int k = 0; k < found.size(); k++) {
            assertThat(found.get(k).get("status")).isEqualTo(expected.get(k).get("status"));
            assertThat(found.get(k).get("objective").asDouble())
                    .isCloseTo(expected.get(k).get("objective").asDouble(), withinPercentage(1e-4));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "DEVICES,0,finds no device,CUDA_VISIBLE_DEVICES",
        "DRIVER,11080,supports CUDA 11.8,update the driver",
        "ARCH,35,too old,use a newer one",
        "MEMORY,1000,bytes are needed,--device cpu"
    })
    void anUnusableGpuIsNamedWithItsRemedy(Simulator.Setting setting, long value, String cause, String remedy)
            throws IOException {
        setting.set(value);
        Run run = Run.of("lasso", Run.file(folder, "a.csv", Run.SQUARE), "--target y --device cuda");
        assertThat(run.exit()).isEqualTo(4);
        assertThat(run.err()).hasLineCount(1).contains(cause, remedy);
        assertThat(Run.of("devices").out()).contains("cannot be used", cause);
    }

    @Test
    void theSelfTestPassesAGoodGpuAndFailsAWrongOne() {
        Simulator.Setting.RACES.set(0);
        Run good = Run.of("devices --self-test");
        assertThat(good.exit()).isZero();
        assertThat(good.out()).contains("cuda:0", "42.9 GB", "cuBLAS 12.6", "two solves", "GB/s", "GFLOP/s");
        Simulator.Setting.WRONG.set(1);
        Run bad = Run.of("devices --self-test");
        assertThat(bad.exit()).isEqualTo(4);
        assertThat(bad.out()).contains("FAILED", "product gave");
    }
}
