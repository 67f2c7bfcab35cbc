package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.io.Predictor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FixedEffectsTest {
    private static final Path FOLDER = Path.of("src/test/resources/inference");
    private static final String OTHERS = "year,worker,firm,region,w,o,y,count";

    @TempDir
    Path folder;

    private static Run run(String command, Path file, String options) {
        String target = command.equals("poisson") ? "count" : "y";
        return Run.of(
                command,
                file,
                "--device cpu --target",
                target,
                "--drop",
                OTHERS.replaceFirst("," + target + "\\b", ""),
                options);
    }

    static Stream<String> fixest() throws IOException {
        return Files.readAllLines(FOLDER.resolve("fixest.txt")).stream();
    }

    @ParameterizedTest
    @MethodSource("fixest")
    void estimatesErrorsAndTestsAreFixests(String line) {
        String[] parts = line.split(";");
        JsonNode fit = run(
                        parts[1],
                        FOLDER.resolve(parts[0] + ".csv"),
                        "--json --absorb " + parts[2] + " " + parts[4]
                                + (parts[3].equals("TRUE") ? " --weights w --offset o" : "")
                                + (parts[1].equals("poisson") ? " --lambda 0" : ""))
                .fit();
        double[] expected = Arrays.stream(parts[5].replace("NA", "NaN").split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
        JsonNode inference = fit.get("inference");
        assertThat(inference.get("term").toString()).isEqualTo("[\"a\",\"b\"]");
        assertThat(inference.get("rows").asInt()).isEqualTo((int) expected[0]);
        assertThat(inference.get("degreesOfFreedom").asInt()).isEqualTo((int) expected[1]);
        if (!Double.isNaN(expected[2])) {
            assertThat(new double[] {
                        fit.get("rSquared").asDouble(),
                        fit.get("withinRSquared").asDouble()
                    })
                    .containsExactly(Arrays.copyOfRange(expected, 2, 4), within(1e-8));
        }
        for (int k = 0; k < 2; k++) {
            assertThat(inference.get("estimate").get(k).asDouble()).isCloseTo(expected[4 + k], withinPercentage(1e-4));
            assertThat(inference.get("se").get(k).asDouble()).isCloseTo(expected[6 + k], withinPercentage(1e-4));
            assertThat(inference.get("p").get(k).asDouble()).isCloseTo(expected[8 + k], withinPercentage(1e-2));
        }
    }

    private Path edited(String shape, String heading, Function<String[], String> more) throws IOException {
        List<String> lines = Files.readAllLines(FOLDER.resolve(shape + ".csv"));
        return Run.file(
                folder,
                "edited.csv",
                lines.get(0) + "," + heading + "\n"
                        + lines.stream()
                                .skip(1)
                                .map(line -> line + "," + more.apply(line.split(",")) + "\n")
                                .collect(Collectors.joining()));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lstsq", "poisson"})
    void whatIsDroppedIsNamedWithItsCause(String command) throws IOException {
        String options =
                "--json --absorb worker,firm,year --cluster worker" + (command.equals("poisson") ? " --lambda 0" : "");
        Run run = run(
                command,
                edited(
                        "unbalanced",
                        "age,tenure",
                        cells -> (Integer.parseInt(cells[0]) + Integer.parseInt(cells[1]) / 7.0) + ","
                                + (3 * Double.parseDouble(cells[4]) + Math.sqrt(Integer.parseInt(cells[2])))),
                options);
        assertThat(run.err())
                .contains(
                        "each the single row of its level of 'worker'",
                        "dropped column 'age', which the effects explain",
                        "column 'tenure' is a combination");
        assertThat(run.err().contains("whose counts are all 0")).isEqualTo(command.equals("poisson"));
        JsonNode errors = run.fit().get("inference").get("se");
        assertThat(List.of(errors.get(2), errors.get(3))).allMatch(JsonNode::isNull);
        assertThat(Arrays.copyOf(Run.numbers(errors), 2))
                .containsExactly(
                        Run.numbers(run(command, FOLDER.resolve("unbalanced.csv"), options)
                                .fit()
                                .get("inference")
                                .get("se")),
                        within(1e-8));
    }

    @Test
    void aColumnThatSeparatesTheZerosIsUnbounded() throws IOException {
        Run run = run(
                "poisson",
                edited("balanced", "ban", cells -> cells[9].equals("0") && cells[0].equals("2") ? "1" : "0"),
                "--json --lambda 0 --absorb worker,year");
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().at("/fits/0/status").asText()).isEqualTo("unbounded");
        assertThat(run.err()).contains("separable by the effects and column 'ban'");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "lstsq --absorb worker,firm",
                "lasso --absorb firm:year,worker --lambda 0.1",
                "poisson --absorb firm,year --lambda 0.02 --offset o",
                "lstsq --absorb worker --by year --ridge 1",
                "lstsq --absorb year --by region"
            })
    void aSavedModelPredictsWithItsEffects(String job) throws IOException {
        String[] words = job.split(" ", 2);
        Path model = folder.resolve("model.json");
        Path table = FOLDER.resolve("balanced.csv");
        assertThat(run(words[0], table, words[1] + " --out " + model).exit()).isZero();
        assertThat(Files.readString(model)).startsWith("{\"format\":3");
        Run predicted = Run.of("predict", model, table);
        double[] values =
                predicted.out().lines().skip(1).mapToDouble(Double::parseDouble).toArray();
        List<String[]> rows = Files.readAllLines(table).stream()
                .skip(1)
                .map(line -> line.split(","))
                .toList();
        // An effect makes its level's residuals sum to 0.
        int factor = job.contains("worker") ? 1 : 0;
        assertThat(IntStream.range(0, values.length)
                        .boxed()
                        .collect(Collectors.groupingBy(
                                i -> rows.get(i)[factor],
                                Collectors.summingDouble(
                                        i -> Double.parseDouble(rows.get(i)[words[0].equals("poisson") ? 9 : 8])
                                                - values[i])))
                        .values())
                .allSatisfy(sum -> assertThat(sum).isCloseTo(0, within(1e-5)));
        Map<String, Object> first = new HashMap<>();
        String[] names = Files.readAllLines(table).get(0).split(",");
        IntStream.range(0, names.length).forEach(k -> first.put(names[k], Double.valueOf(rows.get(0)[k])));
        assertThat(Predictor.load(model).predict(first)).isCloseTo(values[0], within(1e-12));
    }

    @Test
    void anUnknownLevelGetsNoPredictionAndOneWarning() throws IOException {
        Path model = folder.resolve("model.json");
        run("lstsq", FOLDER.resolve("balanced.csv"), "--absorb worker,year --out " + model);
        Run run =
                Run.of("predict", model, Run.file(folder, "new.csv", "a,b,worker,year\n1,1,3,2\n1,1,99,2\n1,1,99,3\n"));
        assertThat(run.out().lines().skip(1).map(cell -> cell.equals("\"\""))).containsExactly(false, true, true);
        assertThat(run.err().lines().filter(line -> line.startsWith("warning")))
                .singleElement()
                .asString()
                .contains("2 rows", "unknown level '99' of 'worker'");
        Run.of("predict", model, Run.file(folder, "bare.csv", "a,b,year\n1,1,2\n"))
                .isRefusedWith("no column 'worker'");
    }

    @Test
    void theTerminalTheTableAndTheReportShowTheEstimates() throws IOException {
        Path table = folder.resolve("table.csv");
        Path page = folder.resolve("page.html");
        Run run = run(
                "lstsq",
                FOLDER.resolve("balanced.csv"),
                "--absorb worker,year --cluster worker --table " + table + " --report " + page);
        assertThat(run.out())
                .contains(
                        "clustered by worker", "std. error", "97.5%", "worker (48 levels)", "within R-squared", "RMSE");
        assertThat(Files.readAllLines(table))
                .hasSize(3)
                .first()
                .isEqualTo("target,lambda,term,estimate,se,statistic,p,lower,upper");
        assertThat(Files.readString(page))
                .contains("within R-squared", "95% interval", "Residuals against the fit", "normal quantile");
    }

    @Test
    void whatHasNoMeaningIsRefused() {
        Path table = FOLDER.resolve("balanced.csv");
        run("lasso", table, "--se robust").isRefusedWith("--se", "--bootstrap");
        run("lstsq", table, "--cluster firm --ridge 1").isRefusedWith("--cluster", "--bootstrap");
        run("lstsq", table, "--cluster firm --se classical").isRefusedWith("cannot be classical");
        run("lstsq", table, "--cluster firm,year,worker").isRefusedWith("one way or two");
        run("lstsq", table, "--absorb firm:yaer").isRefusedWith("no column 'yaer'");
        run("quantile", table, "--absorb firm").isRefusedWith("lstsq, lasso and poisson");
        run("quantile", table, "--lambda 0 --se robust").isRefusedWith("--bootstrap");
        run("lstsq", table, "--absorb worker:year --se robust").isRefusedWith("no row is left");
        run("lasso", table, "--absorb year --folds year").isRefusedWith("no held-out row can be predicted");
    }

    /** The labels are short, long and numbers, and one column is also the folds. */
    @Test
    void aTableLargerThanTheMemoryGivesTheSameAnswer() throws IOException {
        SplittableRandom random = new SplittableRandom(1);
        Path file = Run.file(
                folder,
                "large.csv",
                "worker,firm,year,a,b,c,d,e,y\n"
                        + IntStream.range(0, 30_000)
                                .mapToObj(
                                        i -> "w" + i / 6 + ",the firm number " + random.nextInt(40) + "," + i % 6 + ","
                                                + random.doubles(6)
                                                        .mapToObj(v -> "" + (float) v)
                                                        .collect(Collectors.joining(","))
                                                + "\n")
                                .collect(Collectors.joining()));
        String job = "--json --device cpu --absorb worker,firm,year --cluster firm";
        Run streamed = Run.of("lstsq", file, job, "--memory 3M");
        assertThat(streamed.json().get("passes").asInt()).isPositive();
        assertThat(Run.numbers(streamed.fit().at("/inference/se")))
                .containsExactly(Run.numbers(Run.of("lstsq", file, job).fit().at("/inference/se")), within(1e-12));
        assertThat(streamed.fit().get("effects").findValues("levels"))
                .extracting(JsonNode::size)
                .containsExactly(5000, 40, 6);
        assertThat(Run.of("lstsq", file, "--json --device cpu --by year --weights year --drop worker,firm")
                        .json()
                        .get("fits"))
                .hasSize(6)
                .extracting(fit -> fit.get("status").asText())
                .containsOnlyOnce("skipped");
    }
}
