package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the command says of a table, and what it gives back of the user's own text. */
class WordingTest {
    @TempDir
    Path folder;

    @Test
    void lineBreaksInLabelsAndKeptCellsComeBackQuoted() throws IOException {
        String rows = "\"one\r\nline\n\",-2,\"not\nsold\"\n\"=1\n+1\",-1,\"not\nsold\"\nc,1,sold\nd,2,sold\n";
        Path table = Run.file(folder, "t.csv", "remark,x,y\n" + rows);
        Path model = folder.resolve("model.json");
        assertThat(Run.of("logistic", table, "--drop remark --lambda 0.1 --out", model)
                        .exit())
                .isZero();
        assertThat(Run.of("predict", model, table, "--keep remark").out())
                .contains("\n\"one\r\nline\n\",0.", ",\"not\nsold\"\n", "\n\"'=1\n+1\",0.");
    }

    @Test
    void manyColumnsOfOneKindShareANote() throws IOException {
        BiFunction<IntFunction<String>, String, String> line = (cell, last) ->
                IntStream.range(0, 5000).mapToObj(cell).collect(Collectors.joining(",", "", "," + last + "\n"));
        String rows = IntStream.range(0, 8)
                .mapToObj(i -> line.apply(
                        j -> j % 2 == 0 ? "" : (j >> i & 2) == 0 && i > 0 ? "a" : i == 7 ? "a" : "b", "" + i))
                .collect(Collectors.joining());
        Run run = Run.of(
                "lasso", Run.file(folder, "t.csv", line.apply(j -> "c" + j, "y") + rows), "--target y --lambda 1");
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.err().lines()).hasSize(2);
        assertThat(run.err())
                .contains(
                        "2500 text columns", "'c1', 'c3', 'c5' and 2497 more", "2500 columns, each of which is empty");
    }

    @ParameterizedTest
    @CsvSource({
        "--target nope,''",
        "--target z,''",
        "--target pirce,price",
        "--target price_eur,price",
        "--drop Roms,rooms",
        "--zebra,''",
        "--lamda,--lambda",
        "--no-stand,--no-standardize"
    })
    void onlyACloseNameIsSuggested(String options, String suggestion) throws IOException {
        Run run = Run.of("lasso", Run.file(folder, "t.csv", "x,rooms,price\n1,2,3\n2,1,5\n"), options);
        run.isRefusedWith(
                suggestion.isEmpty() ? options.replaceFirst(".* ", "") : "did you mean '" + suggestion + "'?");
        assertThat(run.err().contains("did you mean")).isEqualTo(!suggestion.isEmpty());
    }

    @Test
    void aRefusalForMemoryShowsThatTheNeedIsAboveTheLimit() throws IOException {
        long columns = (long) (0.91 * Runtime.getRuntime().maxMemory() / 8e5);
        Run run = Run.of(
                "lstsq",
                Run.file(folder, "a.mtx", "%%MatrixMarket matrix array real general\n100000 " + columns + "\n"),
                "--rhs",
                Run.file(folder, "b.txt", "1\n2\n"));
        run.isRefusedWith("90% of the");
        double[] bytes = Pattern.compile("([\\d.]+) ([MG])B")
                .matcher(run.err())
                .results()
                .mapToDouble(size ->
                        Double.parseDouble(size.group(1)) * (size.group(2).equals("G") ? 1e9 : 1e6))
                .toArray();
        assertThat(bytes[0]).isGreaterThan(bytes[1]).isLessThan(bytes[2]);
    }
}
