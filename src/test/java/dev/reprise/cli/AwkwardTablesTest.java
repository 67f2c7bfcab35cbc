package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Sample;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Small tables of the kinds that solvers get wrong, through the command. */
class AwkwardTablesTest {
    @TempDir
    Path folder;

    private static Path table(String name) {
        return Path.of("src", "test", "resources", "cases", name + ".csv");
    }

    @ParameterizedTest
    @CsvSource({
        "lasso,--lambda 0",
        "lstsq,--intercept --lower -100",
        "lstsq,--intercept --lower -3",
        "lasso,--lambda 1 --penalty-factors 0"
    })
    void aStartAndAnEndTimeGiveTheirDifference(String command, String options) {
        Run run = Run.of(command, table("start-end"), options, "--json");
        run.gives(-3, 3);
        assertThat(run.fit().get("intercept").asDouble()).isCloseTo(1, within(1e-4));
    }

    @ParameterizedTest
    @CsvSource({
        "lasso,--lambda 0 --plain",
        "lasso,--lambda 0 --method tseng",
        "lstsq,--intercept --method fista --tol 1e-5"
    })
    void aSmallGradientIsNotCalledConverged(String command, String options) {
        Run run = Run.of(command, table("start-end"), options, "--json");
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().at("/fits/0/certificate/value").asDouble()).isGreaterThan(0.5);
        assertThat(run.err()).contains("column 'start', column 'end'");
    }

    @Test
    void aRidgeLogisticFitFindsTheDifferenceOfTwoTimes() throws IOException {
        String text = Files.readAllLines(table("start-end")).stream()
                .skip(1)
                .map(line -> line.replaceFirst(",(\\d|10)$", ",short").replaceFirst(",\\d\\d$", ",long"))
                .collect(Collectors.joining("\n", "start,end,y\n", "\n"));
        JsonNode fit = Run.of(
                        "logistic",
                        Run.file(folder, "long.csv", text),
                        "--l1-ratio 0 --no-standardize --lambda 0.01 --json")
                .fit();
        double[] beta = Run.numbers(fit.get("value"));
        assertThat(beta[0]).isGreaterThan(1).isCloseTo(-beta[1], within(1e-5));
        assertThat(fit.get("objective").asDouble()).isLessThan(0.2);
    }

    @Test
    void weightsLeaveAClockItsSlope() {
        double[] beta = Run.numbers(
                Run.of("lstsq", table("clock"), "--weights w --json").fit().get("value"));
        assertThat(beta).containsExactly(new double[] {5 - 1.6e7, 0.01}, within(1e-2));
        assertThat(beta[1]).isCloseTo(0.01, within(1e-11));
    }

    @Test
    void aRidgeOnManyColumnsDoesNotStallALogisticFit() {
        assertThat(Run.of("logistic", table("ridge-140"), "--l1-ratio 0 --no-standardize --lambda 0.003 --json")
                        .fit()
                        .get("objective")
                        .asDouble())
                .isCloseTo(0.23567528, within(1e-8));
        assertThat(Run.of("logistic", table("ridge-140"), "--l1-ratio 0.5").exit())
                .isZero();
    }

    @Test
    void aRareClassConvergesAlongItsWholePath() {
        assertThat(Run.of("logistic", table("rare-class"), "--json")
                        .json()
                        .get("fits")
                        .findValuesAsText("status"))
                .hasSize(100)
                .containsOnly("converged");
    }

    @Test
    void aFreeColumnEntersInPlaceOfAnother() {
        assertThat(Run.of("lasso", table("free-column"), "--penalty-factors 0,1,1,1,1,1,1 --lambda 0.05 --json")
                        .fit()
                        .get("objective")
                        .asDouble())
                .isCloseTo(0.10355210, within(1e-8));
    }

    @Test
    void classesThatAFreeColumnSeparatesNeedAFactorAndNotALambda() throws IOException {
        Path file = Run.file(folder, "apart.csv", "a,b,y\n-2,1,0\n-1,-1,0\n-3,2,0\n1,1,1\n2,0,1\n3,-2,1\n");
        assertThat(Run.of("logistic", file, "--penalty-factors 0,1 --lambda 0.1")
                        .err())
                .contains("separable", "penalty factor above 0")
                .doesNotContain("lambda above 0");
        assertThat(Run.of("logistic", file, "--lambda 0").err()).contains("separable", "a lambda above 0");
    }

    /** scikit-learn's Ridge(alpha=4) with these weights gives 12/(4 + 4). Their mean is 2. */
    @Test
    void aWeightedRidgeIsScikitLearnsOverTheMeanWeight() throws IOException {
        Run.of("lstsq", Run.file(folder, "two.csv", "x,w,y\n1,1,0\n1,3,4\n"), "--weights w --ridge 2 --json")
                .gives(1.5);
    }

    @ParameterizedTest
    @CsvSource({"lstsq,--intercept", "lasso,--lambda 0"})
    void aColumnThatIsDroppedAsDependentIsNamed(String command, String options) throws IOException {
        Path file = Run.file(folder, "sum.csv", "a,twice,y\n0.1,0.2,1\n0.3,0.6,2\n0.7,1.4,2\n0.9,1.8,5\n");
        Run run = Run.of(command, file, options);
        assertThat(run.exit()).isZero();
        assertThat(run.err()).containsPattern("note: column '(a|twice)' is a combination of other columns");
    }

    @ParameterizedTest
    @CsvSource({"lstsq,--intercept", "lstsq,--intercept --lower -1e30", "lasso,--lambda 0 --tol 1e-12"})
    void whatDoublePrecisionCannotCertifyIsSaidWithItsColumns(String command, String options) throws IOException {
        Random random = new Random(1);
        String text = random.doubles(30)
                .mapToObj(a -> a + "," + random.nextDouble() + "," + (a + 1e-12 * random.nextGaussian()) + ","
                        + random.nextGaussian())
                .collect(Collectors.joining("\n", "a,other,near,y\n", "\n"));
        Run run = Run.of(command, Run.file(folder, "near.csv", text), options, "--json");
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().at("/fits/0/status").asText()).isEqualTo("stalled");
        assertThat(run.err())
                .contains("double precision cannot certify", "column 'a', column 'near'")
                .doesNotContain("'other'");
    }

    @ParameterizedTest
    @CsvSource({"Broken pipe,0", "No space left on device,2"})
    void aClosedPipeEndsQuietlyAndAFullDiskDoesNot(String cause, int exit) throws IOException {
        Path data = Run.table(folder, Sample.correlated(1, 5000, 2, 0));
        Path model = folder.resolve("model.json");
        assertThat(Run.of("lasso", data, "--lambda 0.1 --out", model).exit()).isZero();
        OutputStream closed = new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                throw new IOException(cause);
            }
        };
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        assertThat(Reprise.run(
                        Run.words("predict", model, data),
                        new Terminal(closed, new PrintStream(err, true, StandardCharsets.UTF_8), false)))
                .isEqualTo(exit);
        assertThat(err.toString(StandardCharsets.UTF_8).lines().filter(line -> !line.startsWith("note: ")))
                .hasSize(exit / 2);
    }
}
