package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.reprise.Sample;
import dev.reprise.fit.Fit;
import dev.reprise.io.DataReader;
import dev.reprise.io.Predictor;
import dev.reprise.io.ResultReader;
import dev.reprise.io.ResultWriter;
import dev.reprise.io.format.NpyArray;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GroupsCommandTest {
    /** y = 1 + 2x in one shop, and 10 − x in the other. */
    private static final String SHOPS = "shop,x,y\n=a,0,1\nb,0,10\n=a,1,3\nb,1,9\n=a,3,7\nb,4,6\n";

    @TempDir
    Path folder;

    private Path shops() throws IOException {
        return Run.file(folder, "shops.csv", SHOPS);
    }

    @Test
    void aSavedModelPredictsByGroup() throws IOException {
        Path model = folder.resolve("model.json");
        Run fitted = Run.of("lstsq", shops(), "--by shop --intercept --json --out", model);
        assertThat(fitted.fit().get("group").toString()).isEqualTo("[\"=a\"]");
        assertThat(fitted.json().get("format").asInt()).isEqualTo(3);
        Run predicted = Run.of("predict", model, Run.file(folder, "new.csv", "x,shop\n2,b\n2,c\n2,=a\n2,d\n"));
        List<String> lines = predicted.out().lines().toList();
        assertThat(predicted.exit()).isZero();
        assertThat(List.of(lines.get(2), lines.get(4))).containsOnly("\"\"");
        assertThat(Stream.of(lines.get(1), lines.get(3))
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {8, 5}, within(1e-12));
        assertThat(predicted.err().lines().filter(line -> line.startsWith("warning")))
                .singleElement()
                .asString()
                .contains("2 rows", "'c', 'd'");
        assertThat(Predictor.load(model).predict(Map.of("shop", "b", "x", 3))).isCloseTo(7, within(1e-12));
        assertThat(Predictor.load(model).predict(Map.of("shop", "c", "x", 3))).isNaN();
        Run.of("predict", model, Run.file(folder, "bare.csv", "x,z\n2,1\n"))
                .isRefusedWith("bare.csv", "no column 'shop'");
    }

    @Test
    void theTableHasARowForEachCoefficientAndTheSummaryNoGroup() throws IOException {
        Path csv = folder.resolve("table.csv"),
                parquet = folder.resolve("table.parquet"),
                page = folder.resolve("page.html");
        Run run = Run.of("lstsq", shops(), "--by shop --intercept --table", csv, "--report", page);
        assertThat(List.of(run.out(), Files.readString(page)))
                .allSatisfy(text -> assertThat(text)
                        .contains("2 groups by shop: 2 converged", "median")
                        .doesNotContain("=a"));
        assertThat(Files.readAllLines(csv))
                .map(line -> line.replaceFirst(",[^,]*$", ""))
                .containsExactly(
                        "shop,target,lambda,term", "'=a,y,0,(intercept)", "'=a,y,0,x", "b,y,0,(intercept)", "b,y,0,x");
        Run.of("lstsq", shops(), "--by shop --intercept --table", parquet);
        for (Path table : List.of(csv, parquet)) {
            assertThat(DataReader.defaults().read(table).targetValues()[0])
                    .containsExactly(new double[] {1, 2, 10, -1}, within(1e-12));
        }
        Run.of("lstsq", shops(), "--table", folder.resolve("table.txt")).isRefusedWith(".csv or .parquet");
    }

    @Test
    void aGroupOfOneClassIsSkippedWithItsCause() throws IOException {
        Run run = Run.of(
                "logistic",
                Run.file(folder, "classes.csv", "g,h,x,y\n1,u,0,no\n1,u,1,yes\n1,u,2,no\n2.0,u,0,no\n2,u,1,no\n"),
                "--by g,h --lambda 0.1 --json");
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().get("fits"))
                .map(fit -> fit.get("group") + fit.get("status").asText())
                .containsExactly("[\"1\",\"u\"]converged", "[\"2\",\"u\"]skipped");
        assertThat(run.err()).contains("skipped the group '2, u'", "only one class");
    }

    @Test
    void aWindowsLastRowIsTheFilesOwn() throws IOException {
        Path model = folder.resolve("model.json");
        Run.of("lstsq", Run.file(folder, "series.csv", "x,y\n1,2\n2,4\n,0\n1,7\n1,9\n"), "--rolling 2 --out", model);
        List<Fit> fits = ResultReader.read(model).fits();
        assertThat(fits).extracting(Fit::lastRow).containsExactly(1, 3, 4);
        assertThat(fits.stream().mapToDouble(fit -> fit.value()[0]).toArray())
                .containsExactly(new double[] {2, 3, 8}, within(1e-12));
    }

    private Path array(String name, String shape, boolean fortran, double... values) throws IOException {
        try (OutputStream out = Files.newOutputStream(folder.resolve(name))) {
            NpyArray.write(out, shape, fortran, false, Arrays.stream(values));
        }
        return folder.resolve(name);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threeDimensionsAreManyProblems(boolean fortran) throws IOException {
        Path x = fortran
                ? array("x.npy", "2, 3, 1", true, 1, 4, 2, 5, 3, 6)
                : array("x.npy", "2, 3, 1", false, 1, 2, 3, 4, 5, 6);
        Path y = array("y.npy", "2, 3", false, 2, 4, 6, -4, -5, 100),
                out = folder.resolve("b.npy"),
                model = folder.resolve("model.json");
        Path weights = array("w.npy", "2, 3", false, 1, 1, 1, 1, 1, 0);
        assertThat(Run.of("lstsq", x, "--rhs", y, "--weights", weights, "--json --out", out)
                        .json()
                        .get("fits")
                        .get(1)
                        .get("group")
                        .get(0)
                        .asText())
                .isEqualTo("1");
        assertThat(DataReader.defaults().readVector(out)).containsExactly(new double[] {2, -1}, within(1e-14));
        Run.of("lstsq", x, "--rhs", y, "--weights", weights, "--out", model);
        assertThat(Run.of("predict", model, x)
                        .out()
                        .lines()
                        .skip(1)
                        .mapToDouble(Double::parseDouble)
                        .toArray())
                .containsExactly(new double[] {2, 4, 6, -4, -5, -6}, within(1e-12));
        Run.of("lstsq", x, "--rhs", array("turned.npy", "3, 2", false, new double[6]))
                .isRefusedWith("turned.npy: must be 2 by 3");
        Run.of("sqrt-lasso", x, "--rhs", y).isRefusedWith("one problem at a time");
    }

    @Test
    void theSpreadOfResamplesIsSavedAndShown() throws IOException {
        Path model = folder.resolve("model.json"), table = folder.resolve("table.csv");
        Run run = Run.of(
                "lasso",
                Run.table(folder, Sample.correlated(1, 60, 3, 0.2)),
                "--lambda 0.01 --bootstrap 20 --seed 3 --out",
                model,
                "--table",
                table);
        assertThat(run.out()).contains("over 20 resamples");
        assertThat(run.err()).doesNotContain("warning");
        assertThat(ResultReader.read(model).best().bootstrap().orElseThrow().upper())
                .hasSize(3);
        assertThat(Files.readAllLines(table).get(0)).isEqualTo("target,lambda,term,estimate,selected,lower,upper");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "lasso --by shp | did you mean 'shop'",
                "lasso --by y --target y | is the target",
                "lasso --by shop,shop | --by names a column twice",
                "lasso --bootstrap 9 | --bootstrap needs one penalty",
                "lasso --time-folds 2 --cv 2 | takes no --cv",
                "lstsq --rolling 9 | fewer rows than a window",
                "lstsq --rolling 0 | at least 1 row",
                "lstsq --rolling 2 --cv 2 | --rolling takes one ridge",
                "lasso --by shop --cv 5 | no group can be fitted",
                "lasso --time-folds 6 | rows"
            })
    void whatCannotBeMeantIsRefused(String command, String cause) throws IOException {
        Run.of(command, shops()).isRefusedWith(cause);
    }

    @Test
    void aStoredFileOfFormatThreeOpensWhole() throws IOException {
        Path stored = Path.of("src/test/resources/format-3.json");
        ByteArrayOutputStream again = new ByteArrayOutputStream();
        JsonNode expected = new ObjectMapper().readTree(stored.toFile());
        ResultWriter.of(ResultReader.read(stored))
                .readSeconds(expected.at("/seconds/read").asDouble())
                .writeJson(again);
        assertThat(new ObjectMapper().readTree(again.toByteArray())).isEqualTo(expected);
        assertThat(Predictor.load(stored).predict(Map.of("shop", "b", "x", 2))).isCloseTo(8, within(1e-9));
    }
}
