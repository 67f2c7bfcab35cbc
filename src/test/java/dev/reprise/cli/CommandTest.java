package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Sample;
import dev.reprise.Shared;
import dev.reprise.io.DataReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CommandTest {
    @TempDir
    Path folder;

    private Path square;

    @BeforeEach
    void writeTheTable() throws IOException {
        square = Run.file(folder, "square.csv", Run.SQUARE);
    }

    @Test
    void theJsonDocumentHasTheAgreedFields() throws IOException {
        Path out = folder.resolve("fit.json");
        Run run = Run.of("lasso", square, "--target y --lambda 0.5 --json --repeat 2 --out", out);
        run.gives(2.5, 0.5);
        assertThat(run.err()).isEmpty();
        assertThat(run.out())
                .isEqualTo(Files.readString(out))
                .startsWith("{\"format\":1,\"problem\":\"lasso\",\"device\":\"cpu\",\"features\":[\"x1\",\"x2\"]");
        assertThat(run.json().get("seconds").fieldNames()).toIterable().containsExactly("read", "solve");
        assertThat(run.fit().fieldNames())
                .toIterable()
                .contains(
                        "target",
                        "lambda",
                        "intercept",
                        "index",
                        "value",
                        "objective",
                        "certificate",
                        "status",
                        "rounds",
                        "iterations");
        assertThat(run.fit().get("objective").asDouble()).isCloseTo(1.75, within(1e-12));
        assertThat(run.fit().at("/certificate/kind").asText()).isEqualTo("duality-gap");
    }

    @Test
    void peopleGetATableWithNames() {
        Run run = Run.of("lasso", square, "--lambda 0.5");
        assertThat(run.out()).containsPattern("x1 +2.5\n").containsPattern("\\(intercept\\) +10\n");
        assertThat(run.err()).contains("the target is the last column, 'y'");
    }

    @Test
    void coefficientsAreWrittenAsCsvAndNpy() throws IOException {
        Run.of("lstsq", square, "--intercept --out", folder.resolve("x.npy"));
        assertThat(DataReader.defaults().readVector(folder.resolve("x.npy")))
                .containsExactly(new double[] {3, 1}, within(1e-12));
        Run.of("lasso", square, "--lambda 3 --out", folder.resolve("x.csv"));
        assertThat(Files.readAllLines(folder.resolve("x.csv")))
                .containsExactly("target,lambda,intercept,x1,x2", "y,3.0,10.0,0,0");
    }

    @Test
    void tooFewRoundsExitWithThreeAndBothGaps() throws IOException {
        Run run = Run.of(
                "lasso", Run.table(folder, Sample.correlated(1, 40, 90, 0.9)), "--lambda 0.01 --max-rounds 2 --json");
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().at("/fits/0/status").asText()).isEqualTo("round-limit");
        assertThat(run.err())
                .contains(
                        "reached duality gap "
                                + TextTable.number(
                                        run.json()
                                                .at("/fits/0/certificate/value")
                                                .asDouble(),
                                        2),
                        "wanted 1e-06");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "--lambda -1|lambda must be 0 or more",
                "--lambda NaN|lambda must",
                "--target x3|did you mean 'x1'",
                "--lamda 1|did you mean '--lambda'",
                "--method lsmr|use fista",
                "--tol -1|tolerance",
                "--threads 0|threads",
                "--out x.txt|must end in",
                "--out no/such/x.json|directory does not exist",
                "--device tpu|auto, cpu"
            })
    void badOptionsAreNamed(String options, String cause) {
        Run.of("lasso", square, options).isRefusedWith(cause);
    }

    @Test
    void helpHasExamples() {
        assertThat(Run.of("--help").out()).contains("Examples:", "lasso", "lstsq");
        assertThat(Run.of("lasso --help").out()).contains("Examples:", "--lambda");
        assertThat(Run.of("--version").out()).startsWith("reprise ");
    }

    @Test
    void everyReferenceObjectiveIsMet() throws IOException {
        Map<String, String> options = Map.of(
                "tables/prostate.data",
                "--target lpsa --drop train",
                "tables/Hitters.csv",
                "--target Salary",
                "tables/eyedata.csv",
                "--target y",
                "tables/california-housing.csv",
                "--target median_house_value");
        assertThat(Shared.rows("reference.tsv").stream().filter(row -> row[1].equals("lasso")))
                .isNotEmpty()
                .allSatisfy(row -> {
                    JsonNode fit = Run.of(
                                    row[1],
                                    Shared.data(row[0]),
                                    options.getOrDefault(row[0], ""),
                                    "--json --lambda",
                                    row[4])
                            .fit();
                    assertThat(fit.get("objective").asDouble())
                            .as(row[0])
                            .isCloseTo(Double.parseDouble(row[5]), within(1e-6 * Double.parseDouble(row[6])));
                    JsonNode top = Run.of(
                                    row[1],
                                    Shared.data(row[0]),
                                    options.getOrDefault(row[0], ""),
                                    "--json --lambda-count 1")
                            .fit();
                    assertThat(top.get("lambda").asDouble())
                            .as(row[0])
                            .isCloseTo(Double.parseDouble(row[3]), withinPercentage(1e-6));
                });
    }
}
