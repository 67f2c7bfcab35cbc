package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.io.Predictor;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The commands for classes, counts, costs and quantiles: closed forms, stored files and bad input. */
class FamilyCommandsTest {
    private static final String TABLE =
            "x,kind,exposure,y\n1,a,0.1,2\n2,b,0.2,0\n3,c,0,5\n4,a,0.3,1\n5,b,0.1,7\n6,c,0.5,3\n";

    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource(delimiter = ';', textBlock = """
            poisson; -1; ; row 7
            gamma; 1; ; row 2
            quantile; 1; --quantile 1; --quantile
            lasso; 1; --groups a,b; --groups
            quantile; 1; --groups columns --lower 0; bound
            poisson; 1; --cv 2 --cv-measure auc; --cv-measure
            logistic; 1; ; multinomial
            """)
    void badInputNamesTheRowOrTheOption(String command, int last, String options, String place) throws IOException {
        Run.of(command, Run.file(folder, "t.csv", TABLE + "7,a,0," + last + "\n"), options == null ? "" : options)
                .isRefusedWith(place);
    }

    @Test
    void anOffsetIsStoredInANewerFormatAndIsNeededToPredict() throws IOException {
        Path table = Run.file(folder, "t.csv", TABLE);
        Path model = folder.resolve("model.json");
        Run fitted = Run.of("poisson", table, "--offset exposure --lambda 100 --json --out", model);
        double exposure =
                DoubleStream.of(0.1, 0.2, 0, 0.3, 0.1, 0.5).map(Math::exp).sum();
        assertThat(fitted.fit().get("intercept").asDouble()).isCloseTo(Math.log(18 / exposure), within(1e-6));
        assertThat(fitted.json().get("format").asInt()).isEqualTo(2);
        assertThat(Run.of("lasso", table, "--json").json().get("format").asInt())
                .isEqualTo(1);
        Run.of("predict", model, Run.file(folder, "new.csv", "x,kind\n1,a\n")).isRefusedWith("offset");
        assertThat(Predictor.load(model).predict(Map.of("x", 1, "kind", "a", "exposure", 2)))
                .isCloseTo(Math.exp(2) * 18 / exposure, within(1e-4));
    }

    @Test
    void quantilesAreOrderedByQuantileAndThenByPenalty() throws IOException {
        JsonNode fits = Run.of(
                        "quantile", Run.file(folder, "t.csv", TABLE), "--quantile 0.25,0.75 --lambda 20,10 --json")
                .json()
                .get("fits");
        assertThat(fits.findValuesAsText("quantile")).containsExactly("0.25", "0.25", "0.75", "0.75");
        assertThat(fits.get(0).get("intercept").asDouble()).isCloseTo(1, within(1e-4));
        assertThat(fits.get(3).get("intercept").asDouble()).isCloseTo(5, within(1e-4));
    }

    @Test
    void aClassTooRareForTheFoldsIsNamedAndTheFitGoesOn() throws IOException {
        Run run = Run.of(
                "multinomial",
                Run.file(folder, "t.csv", TABLE + "7,rare,0,1\n"),
                "--target kind --cv 2 --lambda 0.2,0.1 --json");
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.err()).containsPattern("warning: .*'rare'");
        assertThat(run.json().get("fits").findValuesAsText("class"))
                .containsExactly("a", "b", "c", "rare", "a", "b", "c", "rare");
    }

    @Test
    void theBestOfSeveralRatiosIsKept() {
        Function<String, JsonNode> with =
                ratios -> Run.of("lasso src/test/resources/glmnet/table.csv --folds fold --json --l1-ratio", ratios)
                        .json();
        ToDoubleFunction<JsonNode> error = result -> Arrays.stream(
                        Run.numbers(result.findParent("lambdaMin").get("mean")))
                .min()
                .orElseThrow();
        double best =
                Stream.of("0.05", "0.5", "1").map(with).mapToDouble(error).min().orElseThrow();
        assertThat(error.applyAsDouble(with.apply("0.05,1,0.5"))).isCloseTo(best, within(1e-5));
    }

    @Test
    void aTextColumnEntersAsAWhole() {
        JsonNode result = Run.of("lasso src/test/resources/cases/sample.csv --groups columns --json")
                .json();
        List<Integer> towns = IntStream.range(0, 5)
                .filter(j -> result.get("features").get(j).asText().startsWith("town"))
                .boxed()
                .toList();
        assertThat(result.get("fits"))
                .map(fit -> Arrays.stream(Run.numbers(fit.get("index")))
                        .filter(j -> towns.contains((int) j))
                        .count())
                .containsOnly(0L, 2L);
    }
}
