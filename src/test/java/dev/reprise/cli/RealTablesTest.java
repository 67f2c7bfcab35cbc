package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.io.Predictor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Tables as people have them: each choice that is made about one is said, and each refusal is true. */
class RealTablesTest {
    private static final Path CASES = Path.of("src/test/resources/cases");

    @TempDir
    Path folder;

    private static Run run(String command, String file, Object... options) {
        return Run.of(Stream.concat(Stream.of(command, CASES.resolve(file)), Stream.of(options))
                .toArray());
    }

    @ParameterizedTest
    @CsvSource(delimiter = ';', quoteCharacter = '"', textBlock = """
            logistic; churn-words.csv; is 'Stayed', and not 'Churned'
            lasso; na-level.csv; a level of their own
            lasso; region-na.csv; 'NA'.*--missing-values
            lasso; zipcodes.csv; --categorical
            lasso; unnamed0.csv; Unnamed: 0
            lasso; percent.csv; 'rate'.*%
            """)
    void aChoiceReachesTheTerminalTheResultAndTheReport(String command, String file, String pattern)
            throws IOException {
        Path report = folder.resolve("report.html");
        Run run = run(command, file, "--lambda 0.1 --json --report", report);
        assertThat(run.exit()).isZero();
        assertThat(List.of(run.err(), run.out(), Files.readString(report).replace("&apos;", "'")))
                .allSatisfy(text -> assertThat(text).containsPattern(pattern));
    }

    @Test
    void anOptionWithoutEffectIsNamed() {
        Run run = run("lasso", "sample.csv", "--lambda 50 --alpha 0.5 --json");
        assertThat(run.err()).contains("warning: --alpha is unused", "--l1-ratio", "--lambda");
        assertThat(run.fit().get("value"))
                .isEqualTo(
                        run("lasso", "sample.csv", "--lambda 50 --json").fit().get("value"));
        run("lasso", "sample.csv", "--nfolds 5").isRefusedWith("'--cv'");
    }

    @Test
    void aRowOfDataIsNotTakenForTheHeader() {
        assertThat(run("lasso", "headerless-target-1.data", "--target 1").out()).contains("on 40 rows", "column1 ");
        assertThat(run("logistic", "headerless-text.csv").out()).contains("on 40 rows");
    }

    @Test
    void emptyTextIsALevelAndMissingWordsCanBeChosen() {
        assertThat(run("lasso", "na-level.csv", "--lambda 0.001 --json")
                        .fit()
                        .get("value")
                        .get(0)
                        .asDouble())
                .isCloseTo(3, within(0.2));
        assertThat(run("lasso", "region-na.csv", "--lambda 0.1 --missing-values ?")
                        .out())
                .contains("on 40 rows");
    }

    @Test
    void refusalsNameTheRemedy() throws IOException {
        run("lasso", "ticket.csv").isRefusedWith("'ticket'", "--categorical", "--drop");
        run("lasso", "sizes.csv").isRefusedWith("'3+'", "--categorical", "--drop");
        assertThat(run("lasso", "sizes.csv", "--categorical children").exit()).isZero();
        run("lasso", "empty-mostly.csv", "--missing drop").isRefusedWith("'b'", "'c'", "'d'");
        Run.of("lasso", Run.file(folder, "few.csv", "mass,height,y\n-,,$\n" + "1,2,3\n2,1,5\n4,4,1\n".repeat(4)))
                .isRefusedWith("line 2", "units");
        Run.of("lasso", Run.file(folder, "units.csv", "mass,height,y\nkg,m,s\n" + "1,2,3\n2,1,5\n4,4,1\n".repeat(4)))
                .isRefusedWith("line 2", "units");
    }

    @Test
    void aSpreadsheetsErrorIsAnEmptyCell() throws IOException {
        Path file = Run.file(folder, "t.csv", Run.SQUARE + "#DIV/0!,1,9\n1,#N/A,9\n");
        Run.of("lasso", file, "--missing drop --lambda 1 --json").gives(2);
    }

    @Test
    void peopleSeeTheFilesOwnFeatureNumbers() {
        assertThat(run("lasso", "one-based.svm", "--lambda 0.5").out()).contains("x[3]");
        assertThat(Run.numbers(run("lasso", "one-based.svm", "--lambda 0.5 --json")
                        .fit()
                        .get("index")))
                .containsExactly(2);
    }

    @Test
    void predictNamesLabelsThatItNeverSaw() {
        Path model = folder.resolve("model.json");
        run("logistic", "labels-train.csv", "--lambda 0.01 --out", model);
        assertThat(Run.of("predict", model, CASES.resolve("labels-test.csv")).err())
                .containsPattern("warning: .*label");
    }

    @Test
    void measuresAreThoseOfTheTextbook() throws IOException {
        // The fit is 10 + 2 x1, so the residuals are 2, 0, 0 and -2, and the target's variance is 10.
        assertThat(Run.of("lasso", Run.file(folder, "t.csv", Run.SQUARE), "--lambda 1")
                        .out())
                .containsPattern("root mean squared error +1.4142 +3.1623")
                .containsPattern("share explained +80")
                .contains("training rows");
        // Of the 9 pairs of a no and a yes, x orders 8 rightly.
        assertThat(Run.of(
                                "logistic",
                                Run.file(folder, "c.csv", "x,y\n1,no\n2,no\n3,yes\n4,no\n5,yes\n6,yes\n"),
                                "--lambda 0.01")
                        .out())
                .containsPattern("AUC +0.88889")
                .containsPattern("no +2 +1");
    }

    @Test
    void aServedModelPredictsAsTheCommandDoesOnManyThreads() throws IOException {
        Path model = folder.resolve("model.json");
        Path table = Path.of("src/test/resources/formats/table.csv");
        assertThat(Run.of("lasso", table, "--missing fill --cv 3 --out", model).exit())
                .isZero();
        Path rows = Run.file(folder, "new.csv", "id,size,rooms,town,garden,fee\n=7,,3,West,True,2.5\n");
        List<String> lines =
                Run.of("predict", model, rows, "--keep id,town").out().lines().toList();
        assertThat(lines.get(0)).startsWith("id,town,");
        assertThat(lines.get(1)).contains("=7", ",West,").doesNotStartWith("=");
        double expected = Double.parseDouble(lines.get(1).split(",")[2]);
        Predictor predictor = Predictor.load(model);
        Map<String, Object> row = Map.of("size", "", "rooms", 3, "town", "West", "garden", true, "fee", 2.5);
        assertThat(IntStream.range(0, 2000).parallel().mapToDouble(k -> predictor.predict(row)))
                .allSatisfy(value -> assertThat(value).isCloseTo(expected, within(1e-12)));
    }
}
