package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The papers' problems on raw tables. */
class RecoveryCasesTest {
    private static final String CASES = "src/test/resources/cases/";

    @Test
    void anInvertibleSystemOfPowersIsSolved() {
        assertThat(Run.of("basis-pursuit --json", CASES + "powers-square.csv")
                        .fit()
                        .get("objective")
                        .asDouble())
                .isCloseTo(4359, within(1e-3));
        JsonNode tall =
                Run.of("basis-pursuit --json", CASES + "powers-tall.csv").fit();
        assertThat(Run.numbers(tall.get("index"))).containsExactly(2, 5);
        assertThat(Run.numbers(tall.get("value"))).containsExactly(new double[] {1, 2}, within(1e-9));
    }

    @Test
    void uncentredColumnsMeetTheirSigma() {
        JsonNode fit = Run.of("basis-pursuit --json --sigma 0.5", Shared.data("tables/eyedata.csv"))
                .fit();
        assertThat(fit.get("objective").asDouble()).isCloseTo(2.52147, within(1e-5));
        assertThat(fit.get("residual").asDouble()).isCloseTo(0.5, within(1e-9));
    }

    /** The largest absolute residual on the first 60 patients. */
    @Test
    void maxAffineIsCertifiedOnRawColumnsWithNoBounds(@TempDir Path folder) throws IOException {
        String table = Shared.rows("tables/diabetes.data").stream()
                .limit(60)
                .flatMap(row ->
                        Stream.of("", "-").map(sign -> sign + "1," + sign + String.join("," + sign, row) + "\n"))
                .collect(Collectors.joining());
        assertThat(Run.of("max-affine --json", Run.file(folder, "pieces.csv", table))
                        .fit()
                        .get("objective")
                        .asDouble())
                .isCloseTo(107.645436, within(1e-6));
    }

    private static double heartObjective(String options) {
        return Run.of("logistic --json --lambda 0.01 --max-rounds 2000", options, Shared.data("libsvm/heart_scale"))
                .json()
                .at("/fits/0/objective")
                .asDouble();
    }

    @ParameterizedTest
    @ValueSource(strings = {"broadcast", "dynamic", "none"})
    void theBundleMethodMovesOnLogisticLoss(String scheme) {
        assertThat(heartObjective("--method bundle --restart " + scheme)).isCloseTo(heartObjective(""), within(2e-3));
    }

    @Test
    void dynamicRestartsAsPublishedAreNoWorseThanNone() {
        assertThat(heartObjective("--plain --method subgradient --restart dynamic"))
                .isLessThanOrEqualTo(heartObjective("--plain --method subgradient --restart none"));
    }
}
