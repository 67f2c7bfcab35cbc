package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Sample;
import dev.reprise.Simulator;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** PLINK 1 cohorts, against the same numbers in a table. */
class GenotypesTest {
    private static final int PEOPLE = 203;
    private static final int VARIANTS = 90;
    private static final Sample DRAWN = Sample.correlated(1, PEOPLE, VARIANTS, 0.6);
    /** NaN is a missing call. */
    private static final Sample CALLS =
            DRAWN.map((j, v) -> Math.abs(v) < 0.03 ? Double.NaN : v > 1 ? 2 : v > 0 ? 1 : 0);

    private static final String OPTIONS = "--lambda-count 5 --lambda-min-ratio 0.1 --tol 1e-12 --json";

    @TempDir
    Path folder;

    private static String lines(IntStream numbers, IntFunction<String> line) {
        return numbers.mapToObj(line).collect(Collectors.joining("\n", "", "\n"));
    }

    private Path cohort(String name, int[] variants, IntPredicate swapped) throws IOException {
        int stride = (PEOPLE + 3) / 4;
        byte[] bed = Arrays.copyOf(new byte[] {0x6c, 0x1b, 1}, 3 + stride * variants.length);
        for (int k = 0; k < variants.length; k++) {
            for (int i = 0; i < PEOPLE; i++) {
                double count =
                        swapped.test(variants[k]) ? 2 - CALLS.rows()[i][variants[k]] : CALLS.rows()[i][variants[k]];
                bed[3 + k * stride + i / 4] |=
                        (byte) ((Double.isNaN(count) ? 1 : count == 2 ? 0 : count == 1 ? 2 : 3) << 2 * (i % 4));
            }
        }
        Run.file(
                folder,
                name + ".bim",
                lines(Arrays.stream(variants), j -> "1 rs" + j + " 0 " + j + (swapped.test(j) ? " G A" : " A G")));
        Run.file(folder, name + ".fam", lines(IntStream.range(0, PEOPLE), i -> "f p" + i + " 0 0 1 " + CALLS.y()[i]));
        return Files.write(folder.resolve(name + ".bed"), bed);
    }

    private Path cohort() throws IOException {
        return cohort("cohort", Vectors.range(VARIANTS), j -> false);
    }

    /** Some people, with each missing call as its variant's mean over them. */
    private static Sample filled(int[] people) {
        Sample own = new Sample(
                Arrays.stream(people).mapToObj(i -> CALLS.rows()[i]).toArray(double[][]::new),
                Vectors.pick(CALLS.y(), people));
        double[] means = Vectors.of(
                VARIANTS,
                j -> Arrays.stream(own.column(j))
                        .filter(Double::isFinite)
                        .average()
                        .orElseThrow());
        return own.map((j, v) -> Double.isNaN(v) ? means[(int) j] : v);
    }

    private static void assertSame(Run one, Run other, String... numbers) {
        assertThat(List.of(one, other))
                .allSatisfy(run -> assertThat(run.exit()).as(run.err()).isZero());
        for (String each : numbers) {
            assertThat(Run.numbers(one.json().at(each)))
                    .isNotEmpty()
                    .containsExactly(Run.numbers(other.json().at(each)), within(1e-5));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "--memory 8K"})
    void theFamFilesTraitGivesTheFitOfATable(String memory) throws IOException {
        assertSame(
                Run.of("lasso", cohort(), OPTIONS, "--cv 3", memory),
                Run.of("lasso", Run.table(folder, filled(Vectors.range(PEOPLE))), OPTIONS, "--cv 3"),
                "/fits/4/value",
                "/cv/0/mean");
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "--memory 12K"})
    void aCoxModelOfTheCallsIsThatOfATable(String memory) throws IOException {
        IntFunction<String> outcome = i -> Math.ceil(10 * Math.exp(CALLS.y()[i] / 2)) + " " + Math.min(1, i % 3);
        Path traits = Run.file(
                folder,
                "traits.txt",
                "IID time event\n"
                        + lines(
                                IntStream.range(0, PEOPLE).map(i -> PEOPLE - 1 - i),
                                i -> "p" + i + " " + outcome.apply(i)));
        Sample table = filled(Vectors.range(PEOPLE));
        Path rows = Run.file(
                folder,
                "rows.txt",
                lines(
                        IntStream.range(0, PEOPLE),
                        i -> Arrays.toString(table.rows()[i]).replaceAll("[\\[\\],]", "") + " " + outcome.apply(i)));
        assertSame(
                Run.of("cox", cohort(), "--rhs", traits, OPTIONS, "--cv 3", memory),
                Run.of(
                        "cox",
                        Files.writeString(
                                rows,
                                lines(IntStream.range(0, VARIANTS), j -> "v" + j)
                                                .replace('\n', ' ') + "time event\n" + Files.readString(rows)),
                        OPTIONS,
                        "--cv 3"),
                "/fits/4/value",
                "/cv/0/mean");
    }

    @ParameterizedTest
    @CsvSource({"lasso,''", "lasso,--memory 12K", "logistic,''", "logistic,--memory 12K"})
    void traitsAndCovariatesAreMatchedByIdInAnyOrder(String command, String memory) throws IOException {
        IntFunction<String> trait = i -> i == 5 ? "NA" : i == 17 ? "-9" : CALLS.y()[i] > 0 ? "1" : "0";
        Path traits = Run.file(
                folder,
                "traits.txt",
                "#IID ill other\n"
                        + lines(
                                IntStream.range(1, PEOPLE).map(i -> PEOPLE - i),
                                i -> "p" + i + " " + trait.apply(i) + " 3"));
        Path ages = Run.file(
                folder,
                "ages.txt",
                "FID IID age\n"
                        + lines(
                                IntStream.range(0, PEOPLE).map(i -> i * 2 % PEOPLE),
                                i -> "f p" + i + " " + (40 + i % 9)));
        int[] people = IntStream.range(1, PEOPLE).filter(i -> i != 5 && i != 17).toArray();
        Sample table = filled(people)
                .withColumn(Arrays.stream(people).mapToDouble(i -> 40 + i % 9).toArray())
                .withTarget(v -> v > 0 ? 1 : 0);
        // The factors are scaled to a mean of 1 either way.
        Run run = Run.of(command, cohort(), "--rhs", traits, "--target ill --covariates", ages, OPTIONS, memory);
        assertSame(
                run,
                Run.of(command, Run.table(folder, table), OPTIONS, "--penalty-factors", "1,".repeat(VARIANTS) + "0"),
                "/fits/4/value",
                "/fits/0/value");
        assertThat(run.err()).contains("left out 3 of 203 people");
        assertThat(run.json().at("/features/" + VARIANTS).asText()).isEqualTo("age");
    }

    @Test
    void aModelAndItsScoreFileServeACohortInAnotherOrderWithSwappedAlleles() throws IOException {
        Path model = folder.resolve("model.json");
        Path score = folder.resolve("model.score");
        JsonNode fit =
                Run.of("lasso", cohort(), "--lambda 0.1 --json --out", model).fit();
        assertThat(Run.of("lasso", cohort(), "--lambda 0.1 --out", score).exit())
                .isZero();
        double[] values = Run.numbers(fit.get("value"));
        int[] index = Arrays.stream(Run.numbers(fit.get("index")))
                .mapToInt(j -> (int) j)
                .toArray();
        assertThat(Files.readString(score))
                .isEqualTo("ID\tALLELE\tphenotype\n"
                        + lines(IntStream.range(0, index.length), k -> "rs" + index[k] + "\tA\t" + values[k]));
        Run run = Run.of(
                "predict",
                model,
                cohort(
                        "other",
                        IntStream.range(0, VARIANTS).map(j -> j * 7 % VARIANTS).toArray(),
                        j -> j % 4 == 0));
        assertThat(run.out().lines().skip(1).mapToDouble(Double::parseDouble).toArray())
                .as(run.err())
                .containsExactly(
                        Arrays.stream(filled(Vectors.range(PEOPLE)).rows())
                                .mapToDouble(row ->
                                        fit.get("intercept").asDouble() + Sample.dot(values, Vectors.pick(row, index)))
                                .toArray(),
                        within(1e-9));
        assertThat(Run.of("predict", model, cohort("few", Vectors.range(40), j -> false))
                        .err())
                .contains("few.bed", "lacks");
    }

    @Test
    void filesThatDoNotBelongTogetherAreNamed() throws IOException {
        Path bed = cohort();
        Run.of("lasso", bed, "--rhs", Run.file(folder, "t.txt", "IID y\nq1 1\n"))
                .isRefusedWith("t.txt", "none of its IIDs");
        Run.of("lasso", bed, "--rhs", Run.file(folder, "t.txt", "IID y\np1 1\np1 2\n"))
                .isRefusedWith("t.txt", "line 3", "'p1'");
        Files.write(bed, Arrays.copyOf(Files.readAllBytes(bed), 900));
        Run.of("lasso", bed).isRefusedWith("cohort.bed", "900 bytes");
        Files.delete(folder.resolve("cohort.bim"));
        Run.of("lasso", bed).isRefusedWith("cohort.bim", "no such file");
    }

    @Test
    @Tag("simulated")
    @ExtendWith(Simulator.class)
    void theSimulatedGpuDecodesTheSameCalls() throws IOException {
        assertSame(
                Run.of("lasso", cohort(), OPTIONS, "--device cuda"),
                Run.of("lasso", cohort(), OPTIONS, "--device cpu"),
                "/fits/4/value");
    }
}
