package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import dev.reprise.Sample;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.io.DataReader;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that do not fit in the memory that they are given. */
class LargeFilesTest {
    private static final int ROWS = 120;
    private static final int COLUMNS = 700;
    /** Whole numbers from 0 to 7, mostly 0, which every type holds. */
    private static final Sample SAMPLE =
            Sample.correlated(1, ROWS, COLUMNS, 0.5).map((j, v) -> Math.min(7, Math.max(0, Math.floor(3 * v - 1))));

    private static final String OPTIONS = "--lambda-count 6 --lambda-min-ratio 0.4 --cv 3 --tol 1e-12 --json";
    private static final String SMALL = "--memory 60K";

    @TempDir
    Path folder;

    private Path npy(String type, boolean byColumns) throws IOException {
        String header = "{'descr': '" + type + "', 'fortran_order': " + (byColumns ? "True" : "False") + ", 'shape': ("
                + ROWS + ", " + COLUMNS + "), }";
        ByteBuffer bytes = ByteBuffer.allocate(128 + ROWS * COLUMNS * (type.charAt(2) - '0'));
        bytes.put(("\u0093NUMPY\1\0v\0" + String.format("%-117s\n", header)).getBytes(StandardCharsets.ISO_8859_1));
        bytes.order(type.startsWith(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        short[] halves = {0, 0x3c00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600, 0x4700};
        for (int k = 0; k < ROWS * COLUMNS; k++) {
            int value = (int) (byColumns ? SAMPLE.rows()[k % ROWS][k / ROWS] : SAMPLE.rows()[k / COLUMNS][k % COLUMNS]);
            switch (type.substring(1)) {
                case "f8" -> bytes.putDouble(value);
                case "f4" -> bytes.putFloat(value);
                case "f2" -> bytes.putShort(halves[value]);
                case "i8" -> bytes.putLong(value);
                case "u4" -> bytes.putInt(value);
                case "i2" -> bytes.putShort((short) value);
                default -> bytes.put((byte) value);
            }
        }
        return Files.write(folder.resolve("a.npy"), bytes.array());
    }

    private Path target() throws IOException {
        return Run.file(
                folder,
                "y.txt",
                Arrays.stream(SAMPLE.y()).mapToObj(v -> v + "\n").collect(Collectors.joining()));
    }

    private Path libsvm() throws IOException {
        return Run.file(
                folder,
                "a.svm",
                IntStream.range(0, ROWS)
                        .mapToObj(i -> SAMPLE.y()[i]
                                + IntStream.range(0, COLUMNS)
                                        .filter(j -> SAMPLE.rows()[i][j] != 0)
                                        .mapToObj(j -> " " + (j + 1) + ":" + SAMPLE.rows()[i][j])
                                        .collect(Collectors.joining())
                                + "\n")
                        .collect(Collectors.joining()));
    }

    private void assertAsInMemory(Run streamed) throws IOException {
        assertThat(streamed.exit()).as(streamed.err()).isZero();
        JsonNode held = Run.of("lasso", Run.table(folder, SAMPLE), OPTIONS).json();
        assertThat(held.has("passes")).isFalse();
        assertThat(streamed.json().get("passes").asInt()).isPositive();
        for (String numbers : List.of("/fits/5/value", "/cv/0/mean")) {
            assertThat(Run.numbers(streamed.json().at(numbers)))
                    .isNotEmpty()
                    .containsExactly(Run.numbers(held.at(numbers)), within(1e-5));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "<f8,false",
        "<f8,true",
        ">f4,false",
        "<f4,true",
        "<f2,false",
        "<i8,true",
        "<u4,false",
        ">i2,true",
        "|i1,false",
        "|u1,true"
    })
    void anArrayOfAnyTypeAndOrderIsReadWhereItLies(String type, boolean byColumns) throws IOException {
        assertAsInMemory(Run.of(
                "lasso", npy(type, byColumns), "--rhs", target(), OPTIONS, SMALL, "--threads 1 --scratch", folder));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void textGoesThroughAScratchFileThatIsNotLeftBehind(boolean sparse) throws IOException {
        Path data = sparse ? libsvm() : Run.table(folder, SAMPLE);
        Path scratch = Files.createDirectory(folder.resolve("scratch"));
        assertAsInMemory(Run.of("lasso", data, OPTIONS, SMALL, "--scratch", scratch));
        assertThat(scratch).isEmptyDirectory();
        Run.of("lasso", data, SMALL, "--scratch", folder.resolve("absent")).isRefusedWith("absent");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aFileThatIsCutOrChangedDuringTheRunIsNamed(boolean cut) throws IOException {
        Path file = npy("<f8", false);
        Files.setLastModifiedTime(file, FileTime.fromMillis(0));
        Dataset data = DataReader.defaults().rhs(target()).memory(60_000).read(file);
        try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
            if (cut) {
                channel.truncate(5000);
            } else {
                channel.write(ByteBuffer.allocate(8), 1024);
            }
        }
        assertThatThrownBy(() -> Lasso.defaults().fit(data))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll("a.npy", cut ? "cut short" : "changed");
    }

    @Test
    @Tag("packaged")
    void aScratchDiskThatFillsIsNamed() throws Exception {
        Path script = Run.file(folder, "limited", "ulimit -f 100; exec \"$@\"");
        Launch.start(
                        folder,
                        Map.of(),
                        "bash",
                        script,
                        Launch.LAUNCHER,
                        "lasso",
                        Run.table(folder, SAMPLE),
                        SMALL,
                        "--scratch",
                        folder)
                .finish()
                .isRefusedWith(folder + ": cannot hold the scratch copy of", "sample.csv", "--scratch");
    }

    @Test
    void covariatesServeAnyMatrixAndHaveNoPenalty() throws IOException {
        Path ages = Run.file(
                folder,
                "ages.csv",
                "age\n" + IntStream.range(0, ROWS).mapToObj(i -> i % 7 + "\n").collect(Collectors.joining()));
        double[] age = Sample.centred(Vectors.of(ROWS, i -> i % 7));
        for (String memory : List.of("", SMALL)) {
            Run.of(
                            "lasso",
                            npy("|i1", true),
                            "--rhs",
                            target(),
                            "--covariates",
                            ages,
                            "--lambda 100 --tol 1e-12 --json",
                            memory)
                    .gives(Sample.dot(age, SAMPLE.y()) / Sample.dot(age, age));
        }
    }
}
