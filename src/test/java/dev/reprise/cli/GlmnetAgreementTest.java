package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Coefficients, cross-validated errors and choices against glmnet 5.0's, which src/test/fixtures/glmnet.R wrote. */
class GlmnetAgreementTest {
    private static final Path FOLDER = Path.of("src/test/resources/glmnet");
    private static final List<String> OTHERS = List.of("offset", "class", "yes", "count", "cost", "first", "second");

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            multinomial; multinomial --target class
            multinomial-joint; multinomial --target class --joint --l1-ratio 0.5
            multinomial-error; multinomial --target class --cv-measure error
            logistic-auc; logistic --target yes --cv-measure auc
            poisson; poisson --target count --offset offset
            poisson-mae; poisson --target count --cv-measure mae --l1-ratio 0.5
            gamma; gamma --target cost
            joint; lasso --target first,second --joint
            """)
    void agrees(String name, String command) throws IOException {
        double[] expected = Files.readAllLines(FOLDER.resolve("fits.csv")).stream()
                .filter(line -> line.startsWith(name + ","))
                .flatMap(line -> Arrays.stream(line.split(",")).skip(1))
                .mapToDouble(Double::parseDouble)
                .toArray();
        List<String> used = List.of(command.split("[ ,]"));
        String dropped =
                OTHERS.stream().filter(column -> !used.contains(column)).collect(Collectors.joining(","));
        Run run = Run.of(
                command,
                FOLDER.resolve("table.csv"),
                "--drop",
                dropped,
                "--folds fold --lambda 0.3,0.1,0.05,0.02,0.01,0.003 --tol 1e-12 --json");
        assertThat(run.exit()).as(run.err()).isZero();
        JsonNode validation = run.json().findParent("lambdaMin");
        assertThat(Run.numbers(validation.get("mean")))
                .containsExactly(Arrays.copyOfRange(expected, 2, 8), within(2e-5));
        assertThat(validation.get("lambdaMin").asDouble()).isEqualTo(expected[0]);
        assertThat(validation.get("lambda1se").asDouble()).isEqualTo(expected[1]);
        DoubleStream.Builder coefficients = DoubleStream.builder();
        for (JsonNode fit : run.json().get("fits")) {
            if (fit.get("lambda").asDouble() == 0.02) {
                double[] beta = new double[8];
                IntStream.range(0, fit.get("index").size())
                        .forEach(k -> beta[fit.get("index").get(k).asInt()] =
                                fit.get("value").get(k).asDouble());
                Arrays.stream(beta).forEach(coefficients);
            }
        }
        assertThat(coefficients.build().toArray())
                .containsExactly(Arrays.copyOfRange(expected, 8, expected.length), within(1e-4));
    }
}
