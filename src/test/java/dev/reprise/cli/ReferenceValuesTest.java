package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Shared;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The command against published values. */
class ReferenceValuesTest {
    @TempDir
    Path folder;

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
        assertThat(Shared.rows("reference.tsv")).isNotEmpty().allSatisfy(row -> {
            JsonNode fit = Run.of(
                            row[1], Shared.data(row[0]), options.getOrDefault(row[0], ""), "--json --lambda", row[4])
                    .fit();
            assertThat(fit.get("objective").asDouble())
                    .as(row[0])
                    .isCloseTo(Double.parseDouble(row[5]), within(1e-6 * Double.parseDouble(row[6])));
            JsonNode top = Run.of(
                            row[1], Shared.data(row[0]), options.getOrDefault(row[0], ""), "--json --lambda-count 1")
                    .fit();
            assertThat(top.get("lambda").asDouble())
                    .as(row[0])
                    .isCloseTo(Double.parseDouble(row[3]), withinPercentage(1e-6));
        });
    }

    @Test
    void theCrossValidatedCurveIsGlmnets() throws IOException {
        List<String[]> reference = Shared.rows("reference-cv.tsv");
        Path folds = Run.file(
                folder,
                "folds",
                IntStream.range(0, 442).mapToObj(i -> i % 10 + "\n").collect(Collectors.joining()));
        Run run = Run.of(
                "lasso",
                Shared.data("tables/diabetes.data"),
                "--json --folds",
                folds,
                "--lambda",
                reference.stream().map(row -> row[0]).collect(Collectors.joining(",")));
        JsonNode curve = run.json().at("/cv/0");
        for (int k = 0; k < reference.size(); k++) {
            assertThat(curve.get("mean").get(k).asDouble())
                    .isCloseTo(Double.parseDouble(reference.get(k)[1]), withinPercentage(1e-5));
            assertThat(curve.get("se").get(k).asDouble())
                    .isCloseTo(Double.parseDouble(reference.get(k)[2]), withinPercentage(1e-4));
        }
        assertThat(List.of(
                        curve.get("lambdaMin").asDouble(),
                        curve.get("lambda1se").asDouble()))
                .containsExactly(1.0, 7.0);
    }

    @ParameterizedTest
    @CsvSource({"well1033,1419.976874", "illc1033,1939.596184", "well1850,1648.178898", "illc1850,2059.136578"})
    void nonNegativeLeastSquaresMeetsItsPublishedNorms(String name, double norm) {
        JsonNode fit = Run.of(
                        "lstsq",
                        Shared.data("least-squares/" + name + ".mtx.gz"),
                        "--json --nonnegative --rhs",
                        Shared.data("least-squares/" + name + "_rhs1.mtx.gz"))
                .fit();
        assertThat(Math.sqrt(2 * fit.get("objective").asDouble())).isCloseTo(norm, withinPercentage(1e-6));
        assertThat(Arrays.stream(Run.numbers(fit.get("value"))).min().orElseThrow())
                .isPositive();
    }
}
