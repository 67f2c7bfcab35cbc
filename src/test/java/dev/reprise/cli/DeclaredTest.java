package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.io.DataReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A reader believes what a file declares. The files are from src/test/fixtures/declared.py, by the programs that they are named for. */
class DeclaredTest {
    private static final Path FILES = Path.of("src/test/resources/declared");
    private static final String ARFF =
            "@relation t\n@attribute a numeric\n@attribute b numeric\n@attribute y numeric\n@data\n";

    @TempDir
    Path folder;

    private static Run lasso(Path file, String options) {
        return Run.of("lasso", file, "--lambda 0.01 --tol 1e-12 --json", options);
    }

    /** The target, and each feature's coefficient. */
    private static Map<String, Double> model(Run run) {
        JsonNode fit = run.fit();
        Map<String, Double> byName = new TreeMap<>(Map.of(
                "(intercept of " + fit.get("target").asText() + ")",
                fit.get("intercept").asDouble()));
        run.json()
                .get("features")
                .forEach(name -> assertThat(byName.put(name.asText(), 0.0)).isNull());
        for (int k = 0; k < fit.get("index").size(); k++) {
            byName.put(
                    run.json()
                            .get("features")
                            .get(fit.get("index").get(k).asInt())
                            .asText(),
                    fit.get("value").get(k).asDouble());
        }
        return byName;
    }

    private static void agree(Run one, Run other) {
        Map<String, Double> wanted = model(other);
        assertThat(model(one)).containsOnlyKeys(wanted.keySet());
        model(one).forEach((name, value) -> assertThat(value).as(name).isCloseTo(wanted.get(name), within(1e-6)));
    }

    private static void isPlain(Run run) {
        agree(run, lasso(FILES.resolve("plain.csv"), ""));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "pandas-index.parquet",
                "pandas-indexes.parquet",
                "fastparquet-index.parquet",
                "pandas-partitions",
                "polars-partitions",
                "duckdb-partitions",
                "delta",
                "delta-partitions",
                "pandas-periods.parquet",
                "openpyxl-marks.xlsx",
                "openpyxl-hidden.xlsx",
                "openpyxl-iso-dates.xlsx",
                "pandas-merged.xlsx",
                "no-styles.xlsx",
                "xlsxwriter-values.xlsx",
                "xlsxwriter-totals.xlsx",
                "xlsxwriter-asian-dates.xlsx"
            })
    void whatIsNotDataStaysOutOfTheFit(String name) {
        isPlain(lasso(FILES.resolve(name), ""));
    }

    @ParameterizedTest
    @CsvSource({
        "pandas-codes.parquet,codes,--categorical postcode",
        "pandas-categories.parquet,codes,--categorical postcode",
        "polars-codes.parquet,codes,--categorical postcode",
        "duckdb-codes.parquet,codes,--categorical postcode",
        "openpyxl-codes.xlsx,codes,--categorical postcode",
        "pandas-code-partitions,codes,--categorical postcode",
        "pandas-times.parquet,times,''",
        "polars-times.parquet,times,''",
        "duckdb-times.parquet,times,''",
        "openpyxl-times.xlsx,times,''",
        "pandas-durations.parquet,durations,''",
        "fastparquet-durations.parquet,durations,''",
        "polars-durations.parquet,durations,''",
        "duckdb-intervals.parquet,intervals,''",
        "pandas-ranges.parquet,ranges,''"
    })
    void aDeclaredTypeGivesTheLevelsOfTheCsv(String name, String csv, String options) {
        agree(lasso(FILES.resolve(name), ""), lasso(FILES.resolve(csv + ".csv"), options));
    }

    @ParameterizedTest
    @CsvSource({
        "pandas-number-categories.parquet,grade=2,grade=10",
        "pandas-namibia.parquet,country=NA,country=ZA",
        "pandas-late-strings.parquet,offer=b,x"
    })
    void levelsNeedNotLookLikeLevels(String name, String one, String other) {
        assertThat(model(lasso(FILES.resolve(name), ""))).containsKeys(one, other);
    }

    @Test
    void aDeclaredLevelIsStillOneInNewDataOfAnotherFormat() throws IOException {
        Path model = folder.resolve("model.json");
        Map<String, Double> fit =
                model(Run.of("lasso", FILES.resolve("pandas-namibia.parquet"), "--lambda 0 --json --out", model));
        Run run = Run.of("predict", model, Run.file(folder, "new.csv", "country,shop,x\nNA,north,0\n"));
        assertThat(Double.parseDouble(run.out().lines().toList().get(1)))
                .isCloseTo(fit.get("(intercept of y)") + fit.get("country=NA"), within(1e-12));
    }

    @Test
    void anIndexOrAKeyIsUsedWhereItIsNamed() {
        assertThat(model(lasso(FILES.resolve("pandas-index.parquet"), "--target customer")))
                .containsKeys("(intercept of customer)", "y");
        assertThat(model(lasso(FILES.resolve("pandas-indexes.parquet"), "--categorical visit")))
                .containsKey("visit=4");
        assertThat(Run.of("multinomial", FILES.resolve("pandas-partitions"), "--target shop --lambda 0.1 --json")
                        .fit()
                        .get("class")
                        .asText())
                .isEqualTo("north");
    }

    @Test
    void totalsAndPassedSheetsAreNoted() {
        assertThat(lasso(FILES.resolve("xlsxwriter-totals.xlsx"), "").err()).contains("row 40", "totals");
        assertThat(lasso(FILES.resolve("openpyxl-hidden.xlsx"), "").err()).contains("read 'Sheet'", "--sheet");
        lasso(FILES.resolve("openpyxl-hidden.xlsx"), "--sheet chart").isRefusedWith("is a chart");
    }

    @Test
    void aFormulaWithNoValueIsRefusedUnlessItsColumnIsDropped() {
        lasso(FILES.resolve("xlsxwriter-formulas.xlsx"), "").isRefusedWith("B2", "without its value");
        lasso(FILES.resolve("openpyxl-formulas.xlsx"), "").isRefusedWith("A2", "without its value");
        isPlain(lasso(FILES.resolve("openpyxl-formulas.xlsx"), "--drop twice"));
    }

    @Test
    void parquetsNanIsAnErrorAsInCsv() {
        lasso(FILES.resolve("polars-nan.parquet"), "").isRefusedWith("row 1", "NaN", "'x'", "--missing");
        assertThat(lasso(FILES.resolve("polars-nan.parquet"), "--missing drop").err())
                .contains("dropped 1 of 36");
    }

    @Test
    void linksAreFollowedAndNoPartCountsTwice() throws IOException {
        Path parts = FILES.resolve("pandas-partitions").toAbsolutePath();
        Files.copy(
                parts.resolve("shop=north/0.parquet"),
                Files.createDirectory(folder.resolve("shop=north")).resolve("0.parquet"));
        for (String shop : List.of("shop=south", "shop=west")) {
            Files.createSymbolicLink(folder.resolve(shop), parts.resolve(shop));
        }
        Files.createSymbolicLink(folder.resolve("latest"), folder.resolve("shop=north"));
        Files.createSymbolicLink(folder.resolve("shop=north/up"), folder);
        isPlain(lasso(folder, ""));
        Files.createSymbolicLink(folder.resolve("shop=east"), folder.resolve("gone"));
        lasso(folder, "").isRefusedWith("'shop=east'", "link to nothing");
    }

    @Test
    void aDeltaLogThatCannotBeFollowedIsNamed() throws IOException {
        Path log = Files.createDirectory(folder.resolve("_delta_log"));
        Run.file(log, "00000000000000000007.json", "{}");
        lasso(folder, "").isRefusedWith("_delta_log", "every commit");
        Files.delete(log.resolve("00000000000000000007.json"));
        Run.file(log, "00000000000000000000.json", "{\"add\":{\"path\":\"a\",\"deletionVector\":{}}}");
        lasso(folder, "").isRefusedWith("_delta_log", "deletes rows");
    }

    @Test
    void wholeNumbersAreSciPys() {
        DataReader reader = DataReader.defaults();
        assertThat(reader.readVector(FILES.resolve("scipy-uint64.mat"))).containsExactly(0x1p63, 0x1p64 - 2048, 1);
        assertThat(reader.readVector(FILES.resolve("scipy-booleans.npz"))).containsExactly(1, 1, 1);
        assertThat(reader.readVector(FILES.resolve("scipy-bytes.npz"))).containsExactly(-56, 100, 44);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "1 1 14\n1  -1\t12\n-1 1 8\n-1, -1 6",
                "1,1,14,\n1,-1,12 ,\n-1,1,8,\n-1,-1,6,",
                "1,1,14 % it's, say, one\n1,-1,12%two, too\n{0 -1, 1 1, 2 8} % three\n-1,-1,6,% four",
                "{0 1 1 1 2 14}\n{0 1, 1 -1, 2 12,}\n-1,1,8\n-1,-1,6"
            })
    void arffRowsAreSplitAsWekaSplitsThem(String rows) throws IOException {
        Run.of("lasso", Run.file(folder, "t.arff", ARFF + rows + "\n"), "--lambda 0.5 --json")
                .gives(2.5, 0.5);
    }

    @Test
    void anArffRowsWeightCounts() throws IOException {
        Path file = Run.file(
                folder, "t.arff", ARFF + "?,0,0\n{0 1, 1 1, 2 15}, {3}\n1,-1,12 {0.5}\n-1,1,8\n{0 -1, 2 6} {2}\n");
        Path csv = Run.file(folder, "t.csv", "a,b,y,w\n1,1,15,3\n1,-1,12,0.5\n-1,1,8,1\n-1,0,6,2\n");
        agree(lasso(file, ""), lasso(csv, "--weights w"));
    }

    @Test
    void arffsDatesAndLevelsAreBelieved() throws IOException {
        Path file = Run.file(
                folder,
                "t.arff",
                "@relation t\n@attribute day date yyyyMMdd\n@attribute land {DE,NA} % or 'ZA'\n"
                        + "@attribute share {10%,20%}\n@attribute y numeric\n@data\n20200101,DE,10%,1\n20200102,NA,10%,3\n20200103,DE,20%,2\n20200104,NA,20%,4\n");
        Run run = Run.of("lstsq", file, "--intercept --json");
        run.gives(2, 1);
        assertThat(run.err()).contains("'day', which holds dates");
    }
}
