package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PoliciesTest {
    private static final String COUNTS =
            "poisson examples/policies.csv --target claims --drop cost --lambda 0.01 --json";

    @TempDir
    Path folder;

    @Test
    void anExposureIsTheOffsetOfItsLogarithmAndPredictionsUseIt() throws IOException {
        Path logs = Files.write(
                folder.resolve("logs.txt"),
                Files.readAllLines(Path.of("examples/policies.csv")).stream()
                        .skip(1)
                        .map(line -> "" + Math.log(Double.parseDouble(line.split(",")[3])))
                        .toList());
        Path model = folder.resolve("model.json");
        Run logged = Run.of(COUNTS, "--drop years --offset", logs);
        Run.of(COUNTS, "--exposure years --out", model)
                .gives(Run.numbers(logged.fit().get("value")));
        List<Double> predicted = Run.of(
                        "predict",
                        model,
                        Run.file(folder, "new.csv", "age,power,region,years\n30,90,town,1\n30,90,town,3\n"))
                .out()
                .lines()
                .skip(1)
                .map(Double::valueOf)
                .toList();
        assertThat(predicted.get(1)).isCloseTo(3 * predicted.get(0), within(1e-9));
        assertThat(logged.err()).doesNotContain("warning");
        assertThat(Run.of(COUNTS, "--offset years").err()).contains("warning", "--exposure");
    }

    @Test
    void anUnpenalisedTextColumnKeepsAllItsLevels() {
        JsonNode fit = Run.of(COUNTS.replace("0.01", "9"), "--exposure years --unpenalized region")
                .fit();
        assertThat(Run.numbers(fit.get("index"))).containsExactly(2, 3, 4);
        Run.of(COUNTS, "--unpenalized regoin").isRefusedWith("--unpenalized", "'regoin'");
    }

    /** With one indicator and no penalty, each side's mean is its own average, at any power. */
    @ParameterizedTest
    @ValueSource(doubles = {1.1, 1.5, 1.9})
    void aTweedieFitHasItsClosedForm(double power) throws IOException {
        Run run = Run.of(
                "tweedie",
                Run.file(folder, "sums.csv", "x,y\n0,0\n0,4\n1,0\n1,0\n1,24\n"),
                "--lambda 0 --tol 1e-10 --json --power " + power);
        run.gives(Math.log(4));
        double loss = DoubleStream.of(2, 2, 8, 8, 8)
                .map(mean -> Math.pow(mean, 2 - power) * (1 / (2 - power) - 1 / (1 - power)))
                .average()
                .orElseThrow();
        assertThat(run.fit().get("objective").asDouble()).isCloseTo(loss, within(1e-9));
    }

    @Test
    void theReportHasLiftCalibrationAndRelativities() {
        Path report = folder.resolve("report.html");
        Run.of(
                        "tweedie examples/policies.csv --target cost --drop claims --power 1.5 --exposure years --cv 3 --json --report",
                        report)
                .fit();
        assertThat(report)
                .content()
                .contains("Lift", "Calibration", "Relativities", "1 (base)")
                .doesNotContain("Predicted against actual");
    }
}
