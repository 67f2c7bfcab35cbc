package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Simulator;
import dev.reprise.fit.Cox;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import dev.reprise.io.ResultReader;
import dev.reprise.solve.Route;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Against survival's and glmnet's fits, which src/test/fixtures/survival.R wrote. */
class CoxTest {
    private static final Path FOLDER = Path.of("src/test/resources/survival");
    private static final Path PATIENTS = FOLDER.resolve("patients.csv");

    @TempDir
    Path folder;

    private static Run run(String options, Object... more) {
        List<String> used = List.of(options.split(" "));
        String dropped = Stream.of("ward", "entry", "w", "o", "fold")
                .filter(name -> !used.contains(name))
                .collect(Collectors.joining(","));
        return Run.of(Stream.concat(
                        Stream.of(
                                "cox",
                                PATIENTS,
                                "--json --device cpu",
                                dropped.isEmpty() ? "" : "--drop " + dropped,
                                options),
                        Arrays.stream(more))
                .toArray());
    }

    private static double[] part(String line, int which) {
        return Arrays.stream(line.split(";")[which].split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }

    static Stream<String> coxph() throws IOException {
        return Files.readAllLines(FOLDER.resolve("coxph.txt")).stream();
    }

    static Stream<String> glmnet() throws IOException {
        return Files.readAllLines(FOLDER.resolve("glmnet.txt")).stream();
    }

    @ParameterizedTest
    @MethodSource("coxph")
    void anUnpenalisedFitAndItsSavedBaselinesAreCoxphs(String line) throws IOException {
        Path model = folder.resolve("model.json");
        Run run = run(line.split(";")[0], "--lambda 0 --out", model);
        run.gives(part(line, 1));
        assertThat(run.fit().get("objective").asDouble()).isCloseTo(part(line, 2)[0], within(1e-9));
        assertThat(ResultReader.read(model).best().baseline().stream()
                        .mapToDouble(own -> own.survival(0, 6))
                        .sorted()
                        .toArray())
                .containsExactly(part(line, 3), within(1e-6));
    }

    @ParameterizedTest
    @MethodSource("glmnet")
    void objectivesAndHeldOutDeviancesAreGlmnets(String line) {
        JsonNode result = run(line.split(";")[0] + " --folds fold --lambda 0.2,0.05,0.01 --tol 1e-11")
                .json();
        assertThat(result.findValues("objective").stream()
                        .mapToDouble(JsonNode::asDouble)
                        .toArray())
                .containsExactly(part(line, 1), within(1e-9));
        assertThat(Run.numbers(result.findParent("lambdaMin").get("mean")))
                .containsExactly(part(line, 2), within(1e-5));
    }

    @ParameterizedTest
    @ValueSource(strings = {"--tol 1e-2", "--plain --max-rounds 2", "--restart sync --max-rounds 3"})
    void aCertificateBoundsTheDistanceToGlmnetsObjective(String options) throws IOException {
        for (String line : glmnet().toList()) {
            JsonNode fit = run(line.split(";")[0] + " --lambda 0.05 " + options)
                    .json()
                    .get("fits")
                    .get(0);
            double empty = run(line.split(";")[0] + " --lambda 9")
                    .fit()
                    .get("objective")
                    .asDouble();
            assertThat(fit.get("objective").asDouble() - part(line, 1)[1])
                    .isBetween(-1e-9, fit.get("certificate").get("value").asDouble() * empty + 1e-9);
        }
    }

    @Tag("simulated")
    @ExtendWith(Simulator.class)
    @Test
    void theGpusLanesReachGlmnetsObjectivesAndDeviances() throws IOException {
        String line = glmnet().toList().get(14);
        Dataset data = DataReader.defaults()
                .outcome("time", "event")
                .strata("ward")
                .entry("entry")
                .weights("w")
                .offset("o")
                .folds("fold")
                .read(PATIENTS);
        Result result = Cox.defaults()
                .lambdas(0.2, 0.05, 0.01)
                .solver(Solver.defaults()
                        .device("cuda")
                        .force(Route.RESIDENT_PATH)
                        .tolerance(1e-9))
                .fit(data);
        assertThat(result.fits().stream().mapToDouble(Fit::objective).toArray())
                .containsExactly(part(line, 1), within(1e-8));
        assertThat(result.cv().get(0).mean()).containsExactly(part(line, 2), within(1e-4));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "--cv 3 --by ward",
                "--bootstrap 5 --lambda 0.05",
                "--time-folds 2",
                "--cv 3 --cv-measure concordance --unpenalized a",
                "--cv 3 --l1-ratio 0,0.5 --nonnegative"
            })
    void itTakesTheOtherRegressionsOptions(String options) {
        assertThat(run(options).fit().get("status").asText()).isEqualTo("converged");
    }

    @Test
    void thePredictionIsTheRelativeRiskAndTheReportHasCurves() throws IOException {
        Path model = folder.resolve("model.json");
        Path report = folder.resolve("report.html");
        double[] beta = Run.numbers(
                run("--lambda 0.01", "--out", model, "--report", report).fit().get("value"));
        Run predicted = Run.of("predict", model, Run.file(folder, "new.csv", "a,b,c,d\n1,0,2,0\n"));
        assertThat(Double.parseDouble(predicted.out().lines().toList().get(1)))
                .isCloseTo(Math.exp(beta[0] + 2 * beta[2]), within(1e-9));
        assertThat(report).content().contains("concordance", "Survival by risk group", "high risk");
    }

    @Test
    void strataThatLookAlikeAreNamed() throws IOException {
        Path table =
                Run.file(folder, "wards.csv", "x,ward,time,event\n1,east,1,1\n4,east,2,1\n2,East,3,1\n1,east,4,1\n");
        assertThat(Run.of("cox", table, "--strata ward --lambda 0.1").err())
                .contains("'east' and 'East' in 'ward' look alike");
    }

    @Test
    void aColumnThatOrdersTheEventsHasNoFiniteFit() throws IOException {
        Run run = Run.of(
                "cox",
                Run.file(folder, "ordered.csv", "x,time,event\n5,1,1\n4,2,1\n2,3,0\n1,4,1\n0,5,1\n"),
                "--lambda 0 --json");
        assertThat(run.json().findValue("status").asText()).isEqualTo("unbounded");
        assertThat(run.err()).contains("separable", "'x'");
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            1,3,2,0|2,4,1,0;                ; must be 1, or 0 for a row that is censored, but is 2 in row 1
            1,3,1,0|2,4,1,4; --entry start  ; the entry must be before the time
            1,3,0,0|2,4,0,0;                ; has no event
            1,3,1,0|2,4,1,0; --target time  ; --time and --event
            1,3,1,0|2,4,1,0; --se robust    ; no standard errors
            """)
    void badOutcomesAreRefused(String rows, String options, String cause) throws IOException {
        Run.of(
                        "cox",
                        Run.file(folder, "bad.csv", "x,time,event,start\n" + rows.replace('|', '\n')),
                        "--lambda 0",
                        options == null ? "" : options)
                .isRefusedWith(cause);
    }
}
