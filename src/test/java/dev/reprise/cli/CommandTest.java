package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.io.DataReader;
import dev.reprise.report.Figures;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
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
        assertThat(run.out()).containsPattern("x1 +2.5 +2.5\n").containsPattern("\\(intercept\\) +10\n");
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
                                + Figures.number(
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
                "--device tpu|auto, cpu",
                "--restart polyak|give --optimum",
                "--method pdhg|use fista, tseng",
                "--method fista --restart hpe|the method acg or bundle",
                "--cv 5|more folds (5) than rows (4)",
                "--lower 2 --upper 1|'x1' is above its upper",
                "--penalty-factors 1,2,3|3 penalty factors were given for 2",
                "--penalty-factors -1|not negative",
                "--l1-ratio 2|from 0 to 1",
                "--weights x1|must be finite and not negative",
                "--weights nope|there is no column 'nope'",
                "--report no/such/x.html|directory does not exist",
                "--restart lower-bound --floor 100|is not below the objective"
            })
    void badOptionsAreNamed(String options, String cause) {
        Run.of("lasso", square, options).isRefusedWith(cause);
    }

    @Test
    void verboseNamesEachRouteAndWhy() {
        assertThat(Run.of("lasso", square, "--verbose").err())
                .contains(
                        "route: the CPU, estimated at",
                        "route: the active-set method, estimated at",
                        "rounds on the Gram matrix at");
        assertThat(Run.of("lasso", square).err()).doesNotContain("route:");
    }

    @Test
    void helpHasExamples() {
        assertThat(Run.of("--help").out()).contains("Examples:", "lasso", "lstsq");
        assertThat(Run.of("lasso --help").out())
                .containsSubsequence(
                        "Examples:",
                        "Common options:",
                        "--lambda=",
                        "Reading the data:",
                        "--sheet",
                        "restart schemes",
                        "--alpha0");
        assertThat(Run.of("completion").out()).contains("complete -F", "--absorb");
        assertThat(Run.of("--version").out()).startsWith("reprise ");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "--l1-ratio 0 --lambda 1|1.5|0.5",
                "--l1-ratio 0.5 --lambda 1|1.66666667|0.33333333",
                "--penalty-factors 0,1 --lambda 0.5|3|0.5",
                "--upper 2 --lambda 0.5|2|0.5",
                "--lower -inf,0.75 --lambda 0.5|2.5|0.75"
            })
    void modellingOptionsGiveTheClosedForms(String options, double first, double second) {
        Run.of("lasso", square, "--json", options).gives(first, second);
    }

    @Test
    void aPathStartsWhereThePenalisedCoefficientsAreZero() {
        assertThat(Run.of("lasso", square, "--json --penalty-factors 0,1")
                        .fit()
                        .get("lambda")
                        .asDouble())
                .isCloseTo(1, within(1e-9));
    }

    @Test
    void compareRunsEachValidPairingAndTracesEveryRound() throws IOException {
        Path trace = folder.resolve("trace.csv");
        Run run = Run.of(
                "compare lasso",
                Run.table(folder, Sample.correlated(1, 40, 30, 0.9)),
                "--method fista,acg --restart none,sync,hpe --max-rounds 300 --json --trace",
                trace);
        assertThat(run.exit()).isZero();
        assertThat(run.err()).contains("left out: the method fista cannot take the restart hpe");
        assertThat(run.json().get("runs"))
                .extracting(each ->
                        each.get("method").asText() + " " + each.get("restart").asText())
                .containsExactly("fista none", "fista sync", "acg none", "acg sync", "acg hpe");
        assertThat(run.json().at("/runs/1/error").asDouble())
                .isLessThan(run.json().at("/runs/0/error").asDouble() / 100);
        assertThat(Files.readAllLines(trace)).hasSize(1 + 5 * 301);
        Run.of("compare lstsq", square, "--method lsmr --restart sync").isRefusedWith("use the restart none");
    }

    @Test
    void anOutputNeverReplacesAnInput() {
        Run.of("lasso", square, "--trace", square).isRefusedWith("would be overwritten");
    }
}
