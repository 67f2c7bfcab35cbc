package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.reprise.Shared;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.StandardErrors;
import dev.reprise.fit.Status;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ResultWriter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class StandardErrorsTest {
    private static final Path FOLDER = Path.of("src/test/resources/inference");

    @TempDir
    Path folder;

    private static Run run(String family, Path file, String options) {
        return Run.of(
                family,
                file,
                "--json --device cpu --target",
                family,
                "--drop",
                "shop,w,lstsq,logistic,poisson,gamma,tweedie,multinomial".replace("," + family, ""),
                family.equals("lstsq")
                        ? "--intercept"
                        : family.equals("tweedie") ? "--lambda 0 --power 1.5" : "--lambda 0",
                options);
    }

    private static double[] all(Run run, String field) {
        return run.json().findValues("inference").stream()
                .flatMapToDouble(each -> Arrays.stream(Run.numbers(each.get(field))))
                .toArray();
    }

    static Stream<String> statsmodels() throws IOException {
        return Files.readAllLines(FOLDER.resolve("statsmodels.txt")).stream();
    }

    @ParameterizedTest
    @MethodSource("statsmodels")
    void estimatesAndErrorsAreStatsmodels(String line) {
        String[] parts = line.split(";");
        Run run =
                run(parts[0], FOLDER.resolve("table.csv"), parts[2] + (parts[1].equals("True") ? " --weights w" : ""));
        assertThat(run.fit().at("/inference/term/0").asText()).isEqualTo("(intercept)");
        double[] found = DoubleStream.concat(Arrays.stream(all(run, "estimate")), Arrays.stream(all(run, "se")))
                .toArray();
        String[] expected = parts[3].split(" ");
        assertThat(found).hasSameSizeAs(expected);
        IntStream.range(0, found.length)
                .forEach(k -> assertThat(found[k]).isCloseTo(Double.parseDouble(expected[k]), withinPercentage(1e-4)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lstsq", "poisson"})
    void eachGroupHasTheErrorsOfAFileOfItsOwn(String family) throws IOException {
        List<String> lines = Files.readAllLines(FOLDER.resolve("table.csv"));
        Path own = Files.write(
                folder.resolve("own.csv"),
                lines.stream().filter(line -> line.split(",")[3].matches("w|1")).toList());
        assertThat(Arrays.copyOf(all(run(family, FOLDER.resolve("table.csv"), "--by w --cluster shop"), "se"), 3))
                .containsExactly(all(run(family, own, "--cluster shop"), "se"), within(1e-10));
    }

    @ParameterizedTest
    @ValueSource(strings = {"lstsq", "logistic"})
    void aDependentColumnIsMarkedAndChangesNoOther(String family) throws IOException {
        List<String> lines = Files.readAllLines(FOLDER.resolve("table.csv"));
        Path wider = Files.write(
                folder.resolve("wider.csv"),
                lines.stream()
                        .map(line -> line
                                + (line.startsWith("a")
                                        ? ",twice,same"
                                        : "," + (1 + 2 * Double.parseDouble(line.split(",")[0])) + ",0.1"))
                        .toList());
        Run run = run(family, wider, "--se robust");
        assertThat(run.err()).contains("column 'twice', column 'same' are combinations");
        assertThat(run.fit().at("/inference/se/3").isNull()
                        && run.fit().at("/inference/p/4").isNull())
                .isTrue();
        for (String field : List.of("estimate", "se")) {
            assertThat(Arrays.copyOf(all(run, field), 3))
                    .containsExactly(all(run(family, FOLDER.resolve("table.csv"), "--se robust"), field), within(1e-8));
        }
    }

    @Test
    void aResultFileKeepsItsInference() throws IOException {
        Path saved = folder.resolve("fit.json");
        run("gamma", FOLDER.resolve("table.csv"), "--cluster shop,w --out " + saved);
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        ResultWriter.of(ResultReader.read(saved)).writeJson(again);
        assertThat(new ObjectMapper().readTree(again.toByteArray()).get("fits"))
                .isEqualTo(new ObjectMapper().readTree(saved.toFile()).get("fits"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"Longley", "NoInt1", "Wampler1", "Filip"})
    void nistDeviationsAreMetToSixDigits(String name) throws IOException {
        List<String[]> lines = Files.readAllLines(Shared.data("nist/" + name + ".dat")).stream()
                .map(line -> line.trim().split("\\s+"))
                .toList();
        List<String[]> certified =
                lines.stream().skip(30).filter(line -> line[0].matches("B\\d+")).toList();
        List<double[]> data = lines.stream()
                .skip(60)
                .filter(line -> line.length > 1)
                .map(line ->
                        Arrays.stream(line).mapToDouble(Double::parseDouble).toArray())
                .toList();
        for (boolean intercept : certified.size() > 1 ? List.of(true, false) : List.of(false)) {
            double[][] rows = data.stream()
                    .map(row -> IntStream.range(
                                    intercept || certified.size() == 1 ? 1 : 0, Math.max(2, certified.size()))
                            .mapToDouble(k -> k == 0 ? 1 : row.length > 2 ? row[k] : Math.pow(row[1], k))
                            .toArray())
                    .toArray(double[][]::new);
            Fit fit = LeastSquares.defaults()
                    .intercept(intercept)
                    .standardErrors(StandardErrors.CLASSICAL)
                    .fit(Dataset.of(
                            rows, data.stream().mapToDouble(row -> row[0]).toArray()))
                    .best();
            assertThat(fit.status()).isEqualTo(Status.CONVERGED);
            for (int k = 0; k < certified.size(); k++) {
                double deviation = Double.parseDouble(certified.get(k)[2]);
                assertThat(fit.inference().orElseThrow().estimate()[k])
                        .isCloseTo(Double.parseDouble(certified.get(k)[1]), withinPercentage(1e-4));
                assertThat(fit.inference().orElseThrow().se()[k])
                        .isCloseTo(deviation, within(deviation == 0 ? 1e-8 : 1e-6 * deviation));
            }
            if (intercept || certified.size() == 1) {
                assertThat(fit.rSquared())
                        .isCloseTo(
                                lines.stream()
                                        .filter(line -> line[0].equals("R-Squared"))
                                        .mapToDouble(line -> Double.parseDouble(line[1]))
                                        .sum(),
                                within(1e-9));
            }
        }
    }
}
