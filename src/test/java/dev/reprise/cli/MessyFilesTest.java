package dev.reprise.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.reprise.Sample;
import dev.reprise.fit.Picture;
import dev.reprise.io.Pictures;
import dev.reprise.io.source.AtomicFile;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class MessyFilesTest {
    private static final String CLEAN = "größe,x2,y/1000.5,1,14/1000.5,-1,12/998.5,1,8/998.5,-1,6/";

    @TempDir
    Path folder;

    private Run lasso(byte[] content, String options) throws IOException {
        return Run.of("lasso", Files.write(folder.resolve("data"), content), "--lambda 0.5 --json", options);
    }

    static Stream<String> tables() {
        return Stream.of(
                CLEAN.replace(',', ';').replace('.', ','),
                CLEAN.replace("1000.5", "\"1,000.5\""),
                CLEAN.replace(',', ';').replace('.', ',').replace("1000", "1.000"),
                "Sales of 2024//" + CLEAN,
                CLEAN.replace("/", ",/"),
                CLEAN.replace("/", "/,,//"),
                CLEAN.replace(",", " , "),
                CLEAN.replace("/", "\r"),
                CLEAN.replace("/", "\r\n"),
                CLEAN.replace(',', '\t'),
                CLEAN.replace("x2", "\"x,/2\""),
                CLEAN + "NA,1,3/?,2,2/",
                "id,day,größe,x2,Y/7,2024-01-05,1000.5,1,14/8,2024-01-05,1000.5,-1,12/9,2024-01-06,998.5,1,8/10,2024-01-07,998.5,-1,6/");
    }

    @ParameterizedTest
    @MethodSource("tables")
    void aTableAsPeopleSaveItGivesTheCleanResult(String text) throws IOException {
        for (String charset : List.of("UTF-8", "UTF-16", "UTF-16LE", "windows-1252")) {
            Run run = lasso(text.replace('/', '\n').getBytes(Charset.forName(charset)), "--target y");
            run.gives(2.5, 0.5);
            assertThat(run.json().at("/features/0").asText()).isEqualTo("größe");
        }
    }

    @Test
    void anAmbiguousMarkNamesTheOptionThatSettlesIt() throws IOException {
        byte[] text = "a;b;y\n1,001;1;14\n1,001;-1;12\n3,001;1;8\n3,001;-1;6\n".getBytes(UTF_8);
        lasso(text, "").isRefusedWith("line 2", "--decimal");
        lasso(text, "--decimal comma").gives(-2.5, 0.5);
    }

    /** Large enough for the reader that splits lines on every core, which must agree with the CSV parser. */
    @ParameterizedTest
    @ValueSource(strings = {"", "1,\"two\nlines\",3,4\n", "# a remark\n", "1,b,3,4\r"})
    void aLargeTableReadsTheSameWhateverIrregularityItHas(String odd) throws IOException {
        Random random = new Random(1);
        List<String> lines = IntStream.range(0, 60_000)
                .mapToObj(i ->
                        (i % 97 == 0 ? "NA" : i % 3 == 0 ? random.nextGaussian() * 1e-9 : random.nextInt(999) / 8.0)
                                + (i % 2 == 0 ? ",\"é\"," : ", b ,") + random.nextGaussian() + "," + i % 7
                                + (i % 5 == 0 ? "\r\n\n" : "\n"))
                .collect(Collectors.toList());
        lines.add(50_000, odd);
        String text = "a,b,c,y\n" + String.join("", lines);
        assertThat(lasso(text.getBytes(UTF_8), "--lambda 0").json().get("fits"))
                .hasSize(2)
                .isEqualTo(lasso(text.getBytes(StandardCharsets.UTF_16), "--lambda 0")
                        .json()
                        .get("fits"));
        lasso((text + "oops,b,1,1\n").getBytes(UTF_8), "")
                .isRefusedWith("line " + (text.lines().count() + 1), "oops");
    }

    @Test
    void namesStayTextInTheCsvAndTheTerminal() throws IOException {
        Path out = folder.resolve("x.csv");
        Run run = Run.of(
                "lasso",
                Run.file(folder, "a", Run.SQUARE.replace("x1", "=1+1").replace("x2", "a\u001b[2J")),
                "--lambda 0.5 --out",
                out);
        assertThat(run.out()).contains("a\\u001b[2J").doesNotContain("\u001b");
        assertThat(Files.readString(out)).contains(",'=1+1,").doesNotContain("\u001b");
    }

    @Test
    void aFailedWriteLeavesTheOldFileWhole() throws IOException {
        Path old = Run.file(folder, "old", "kept");
        assertThatThrownBy(() -> AtomicFile.write(old, out -> {
                    out.write(new byte[100_000]);
                    throw new IOException("disk full");
                }))
                .hasMessageContaining("disk full");
        assertThat(old).hasContent("kept");
        assertThat(folder.toFile().list()).containsExactly("old");
    }

    private static byte[] npy(String type, String shape, int bytes) {
        String header = "{'descr': '" + type + "', 'fortran_order': False, 'shape': (" + shape + "), }\n";
        return ("\u0093NUMPY\1\0" + (char) header.length() + "\0" + header + "\1".repeat(bytes))
                .getBytes(StandardCharsets.ISO_8859_1);
    }

    @Test
    void absurdSizesAndPicklesAreRefusedAtOnce() throws IOException {
        lasso(npy("<f8", "1000000000, 1000000", 0), "").isRefusedWith("would need", "GB");
        lasso(npy("|O", "2, 2", 0), "").isRefusedWith("pickled");
        lasso("%%MatrixMarket matrix coordinate real general\n2000000000 2000000000 1\n1 1 1\n".getBytes(UTF_8), "")
                .isRefusedWith("would need");
    }

    @ParameterizedTest
    @Tag("packaged")
    @CsvSource(
            delimiter = '|',
            value = {
                "a,y/|1,2/|memory",
                "a,y/1,2/|/|expands without end",
                "a,y/|1|too long",
                "1 1:1 #|x|expands without end"
            })
    void aFileThatNeverEndsIsRefusedUnderASmallHeap(String start, String repeated, String cause) throws Exception {
        ByteArrayOutputStream member = new ByteArrayOutputStream();
        try (OutputStream out = new GZIPOutputStream(member)) {
            out.write(repeated.replace('/', '\n').repeat(1 << 22).getBytes(UTF_8));
        }
        Path bomb = folder.resolve("bomb.gz");
        try (OutputStream file = Files.newOutputStream(bomb);
                GZIPOutputStream first = new GZIPOutputStream(file)) {
            first.write(start.replace('/', '\n').getBytes(UTF_8));
            first.finish();
            for (int k = 0; k < 2000; k++) {
                member.writeTo(file);
            }
        }
        Launch.start(folder, Map.of("REPRISE_JAVA_OPTS", "-Xmx128m"), Launch.LAUNCHER, "lasso", bomb)
                .finish()
                .isRefusedWith("bomb.gz", cause);
    }

    private Map<String, byte[]> soundFiles() throws IOException {
        ByteArrayOutputStream archive = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(archive)) {
            zip.putNextEntry(new ZipEntry("a.npy"));
            zip.write(npy("<i2", "4, 2", 16));
        }
        return Map.of(
                "table",
                CLEAN.replace('/', '\n').getBytes(UTF_8),
                "libsvm",
                "1 1:2 3:4\n-1 2:1\n1 qid:1 1:1\n-1 3:2\n".getBytes(UTF_8),
                "market",
                "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n1 1 1.5\n3 2 2\n".getBytes(UTF_8),
                "npy",
                npy("<i2", "4, 2", 16),
                "npz",
                archive.toByteArray(),
                "png",
                Pictures.png(Picture.of(Sample.square().rows())),
                "model",
                Files.readAllBytes(Path.of("src/test/resources/format-1.json")));
    }

    @ParameterizedTest
    @ValueSource(strings = {"table", "libsvm", "market", "npy", "npz", "png", "model"})
    @Timeout(120)
    void aDamagedFileGivesAResultOrExitTwo(String format) throws IOException {
        byte[] sound = soundFiles().get(format);
        Path other = Run.file(folder, "other", format.equals("model") ? "size,town\n1,a\n" : "1\n2\n3\n5\n");
        Random random = new Random(format.hashCode());
        for (int trial = 0; trial < 200; trial++) {
            byte[] bytes = Arrays.copyOf(sound, trial % 4 == 0 ? random.nextInt(sound.length) : sound.length);
            for (int k = 0; k < trial % 4; k++) {
                bytes[random.nextInt(bytes.length)] =
                        random.nextBoolean() ? (byte) random.nextInt() : sound[random.nextInt(sound.length)];
            }
            Path file = Files.write(folder.resolve("data"), bytes);
            Run run = switch (format) {
                case "png" -> Run.of("tv", file, "--max-rounds 3");
                case "model" -> Run.of("predict", file, other);
                case "table", "libsvm" -> Run.of("lasso", file, "--lambda 0.1");
                default -> Run.of("lstsq", file, "--rhs", other);
            };
            assertThat(run.exit()).as("trial %d: %s", trial, run.err()).isIn(0, 2, 3);
        }
    }

    @Test
    void numbersWithAUnitAreRefusedAndLevelsThatLookAlikeAreNoted() throws IOException {
        Run.of(
                        "lasso",
                        Run.file(
                                folder,
                                "units.csv",
                                "far,y\n"
                                        + IntStream.range(0, 24)
                                                .mapToObj(i -> i / 2 + ".5 km," + i + "\n")
                                                .collect(Collectors.joining())))
                .isRefusedWith("'far' holds numbers with a unit, such as '0.5 km'");
        assertThat(Run.of("lasso", Run.file(folder, "case.csv", "town,y\nYork,1\nYORK,2\nYork,3\nBath,4\n"))
                        .err())
                .contains("'York' and 'YORK' in 'town' look alike");
    }
}
