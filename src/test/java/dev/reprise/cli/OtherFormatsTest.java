package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that pyarrow, LibreOffice and SciPy wrote, from src/test/fixtures/formats.py, whole and damaged. */
class OtherFormatsTest {
    private static final Path FILES = Path.of("src/test/resources/formats");

    @TempDir
    Path folder;

    private static double[] fit(Path file, String options) {
        return Run.numbers(Run.of("lasso", file, "--lambda 0.01 --tol 1e-12 --json", options)
                .fit()
                .get("value"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "snappy.parquet",
                "gzip.parquet",
                "zstd.parquet",
                "pages-v2.parquet",
                "indexed.parquet",
                "parts",
                "uncompressed.feather",
                "lz4.feather",
                "zstd.feather",
                "stream.arrow",
                "polars.arrow",
                "table.xlsx",
                "table.zip"
            })
    void givesTheFitOfTheCsvWhateverItIsCalled(String name) throws IOException {
        Path file = FILES.resolve(name);
        Path unnamed = Files.isDirectory(file) ? file : Files.copy(file, folder.resolve("download"));
        assertThat(fit(unnamed, "--missing fill"))
                .containsExactly(fit(FILES.resolve("table.csv"), "--missing fill"), within(1e-9));
        assertThat(fit(unnamed, "--missing fill --memory 2K"))
                .containsExactly(fit(FILES.resolve("table.csv"), "--missing fill"), within(1e-9));
    }

    @ParameterizedTest
    @CsvSource({"dense.mat,--array A --rhs-array b", "sparse.mat,--array Phi --rhs-array y"})
    void matlabsVariablesAreNamed(String name, String options) {
        assertThat(fit(FILES.resolve(name), options))
                .containsExactly(fit(FILES.resolve("matrix.csv"), ""), within(1e-7));
    }

    @Test
    void arffGivesTheFitOfTheCsv() throws IOException {
        String header =
                "% a comment\n@RELATION t\n@attribute 'x 1' numeric\n@attribute x2 REAL\n@attribute y numeric\n@data\n";
        Path file = Run.file(folder, "t", header + "1,1,14\n1, -1, 12\n% more\n{0 -1, 1 1, 2 8}\n-1,-1,6\n?,1,3\n");
        Run.of("lasso", file, "--missing drop --lambda 0.5 --json").gives(2.5, 0.5);
    }

    @Test
    void whatCannotBeReadIsNamedWithTheWayToSaveIt() throws IOException {
        Run.of("lasso", FILES.resolve("table.xls")).isRefusedWith(".xls", ".xlsx");
        Run.of("lasso", FILES.resolve("nested.parquet")).isRefusedWith("'tags'", "nested");
        Run.of("lasso", Run.file(folder, "new.mat", "MATLAB 7.3 MAT-file, Platform: GLNXA64" + "\0".repeat(600)))
                .isRefusedWith("7.3", "-v7");
        Run.of("lasso", FILES.resolve("table.xlsx"), "--sheet other").isRefusedWith("other", "table");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "snappy.parquet",
                "zstd.parquet",
                "indexed.parquet",
                "lz4.feather",
                "polars.arrow",
                "table.xlsx",
                "table.zip",
                "dense.mat",
                "sparse.mat"
            })
    void aCutFileIsRefusedAndADamagedOneNeverCrashes(String name) throws IOException {
        byte[] whole = Files.readAllBytes(FILES.resolve(name));
        Path file = folder.resolve(name);
        String options = "--lambda 0.1 --time-limit 2 " + (name.endsWith(".mat") ? "" : "--missing fill");
        for (int length : new int[] {20, whole.length / 3, whole.length / 2}) {
            Run.of("lasso", Files.write(file, Arrays.copyOf(whole, length)), options)
                    .isRefusedWith(name);
        }
        Random random = new Random(1);
        for (int trial = 0; trial < 40; trial++) {
            byte[] damaged = whole.clone();
            int at = random.nextInt(whole.length - 3);
            Arrays.fill(damaged, at, at + 3, (byte) (random.nextBoolean() ? 0x7f : random.nextInt()));
            Run run = Run.of("lasso", Files.write(file, damaged), options);
            assertThat(run.exit()).as("at %d: %s", at, run.err()).isNotEqualTo(1);
            assertThat(run.err()).as("at %d", at).doesNotContain("Exception", "\tat ");
        }
    }
}
