package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.reprise.Sample;
import dev.reprise.fit.Picture;
import dev.reprise.io.Pictures;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Loads each kind of page in Chromium, and reads what the browser made of it. */
@Tag("packaged")
class ReportTest {
    @TempDir
    Path folder;

    private String inBrowser(Object... command) throws Exception {
        Optional<Path> browser = Arrays.stream(System.getenv("PATH").split(File.pathSeparator))
                .map(each -> Path.of(each, "chromium"))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(browser.isPresent(), "needs chromium on the PATH");
        Path page = folder.resolve("page.html");
        assertThat(Run.of(Stream.concat(Arrays.stream(command), Stream.of("--report", page))
                                .toArray())
                        .exit())
                .isZero();
        assertThat(Files.readString(page)).hasSizeLessThan(1_000_000).doesNotContain("http://", "https://", "NaN");
        return Launch.start(
                        folder,
                        Map.of(),
                        browser.get(),
                        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --dump-dom",
                        System.getProperty("user.name").equals("root") ? "--no-sandbox" : "",
                        Path.of("--user-data-dir=" + folder.resolve("profile")),
                        page.toUri())
                .finish()
                .out();
    }

    @Test
    void aFitsPageHasItsPlotsAndKeepsNamesAsText() throws Exception {
        Path table = Run.table(folder, Sample.correlated(1, 60, 2, 0.5));
        Files.writeString(table, "<script>alert(1)</script>,\"\"\"><b>x\",y\n" + Files.readString(table));
        String dom = inBrowser("lasso", table, "--cv 5");
        assertThat(dom.split("<svg")).hasSize(5);
        assertThat(dom)
                .contains(
                        "Predicted against actual, on held-out rows",
                        "Coefficient paths",
                        "lambda1se",
                        "the cross-validated choice",
                        "duality gap",
                        "&lt;script&gt;alert(1)")
                .doesNotContain("<script", "<b>");
    }

    @Test
    void aHundredThousandColumnsMakeASmallPage() throws Exception {
        Random random = new Random(1);
        Path data = Run.file(
                folder,
                "wide",
                IntStream.range(0, 300)
                        .mapToObj(i -> random.nextGaussian()
                                + random.ints(1, 100_000)
                                        .distinct()
                                        .limit(400)
                                        .mapToObj(j -> " " + j + ":" + random.nextInt(9))
                                        .collect(Collectors.joining())
                                + " 100000:1\n")
                        .collect(Collectors.joining()));
        assertThat(inBrowser("lasso", data, "--lambda-count 20"))
                .contains("of 100000 columns enter", "The largest 40 are shown");
    }

    @Test
    void aComparisonsPageHasBothCurvesAndTheRestarts() throws Exception {
        String dom = inBrowser(
                "compare lasso",
                Run.table(folder, Sample.correlated(1, 40, 30, 0.9)),
                "--restart none,sync --max-rounds 200");
        assertThat(dom)
                .contains(
                        "error against rounds",
                        "error against seconds",
                        "copy against rounds",
                        "fista / none: 0 restarts");
    }

    @Test
    void aReconstructionsPageHasThreePictures() throws Exception {
        Pictures.write(Picture.of(new double[][] {{0, 1, 1}, {0, 1, 1}, {0, 0, 0}}), folder.resolve("a.png"));
        assertThat(inBrowser("tv", folder.resolve("a.png"), "--fraction 1").split("data:image/png"))
                .hasSize(4);
    }
}
