package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("packaged")
class LauncherTest {
    @TempDir
    Path folder;

    @Test
    void itWorksThroughASymlinkFromAnotherDirectoryOnStandardInput() throws Exception {
        Launch launch = Launch.start(
                folder,
                Map.of(),
                Files.createSymbolicLink(folder.resolve("link"), Launch.LAUNCHER),
                "lasso - --target y --lambda 0.5 --json");
        try (OutputStream in = launch.process().getOutputStream()) {
            in.write(Run.SQUARE.getBytes(StandardCharsets.UTF_8));
        }
        Run run = launch.finish();
        run.gives(2.5, 0.5);
        assertThat(run.err()).isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"-jar,,false", "-cp,dev.reprise.cli.Main,true"})
    void theJarFindsTheVectorModuleAndWithoutItTheScalarPathSaysSo(String how, String main, boolean scalar)
            throws Exception {
        Run run = Launch.start(
                        folder,
                        Map.of(),
                        Path.of(System.getProperty("java.home"), "bin", "java"),
                        how,
                        Path.of("target", "reprise.jar").toAbsolutePath(),
                        main == null ? "" : main,
                        "lasso",
                        Run.file(folder, "a.csv", Run.SQUARE),
                        "--target y --lambda 0.5 --json")
                .finish();
        run.gives(2.5, 0.5);
        assertThat(run.err().contains("--add-modules jdk.incubator.vector")).isEqualTo(scalar);
    }

    @Test
    void aSignalReturnsTheBestAnswersSoFarAndSparesAnEarlierModel() throws Exception {
        Path model = Run.file(folder, "model.json", "earlier");
        Launch launch = Launch.start(
                folder,
                Map.of("REPRISE_JAVA_OPTS", "-Dreprise.terminal=true"),
                Launch.LAUNCHER,
                "lasso",
                Run.table(folder, Sample.correlated(1, 200, 300, 0.9)),
                "--plain --tol 0 --max-rounds 1000000000 --json --out",
                model);
        while (launch.process().isAlive() && !Files.readString(launch.err()).matches("(?s).*round \\d\\d.*")) {
            Thread.sleep(50);
        }
        // Handled as Ctrl-C is; a build tool's children may be deaf to that one.
        launch.process().toHandle().destroy();
        Run run = launch.finish();
        assertThat(run.exit()).isEqualTo(3);
        assertThat(run.json().get("fits")).hasSize(100);
        assertThat(run.json().at("/fits/50/status").asText()).isEqualTo("interrupted");
        assertThat(run.json().at("/fits/50/index")).isNotEmpty();
        assertThat(model).hasContent("earlier");
        assertThat(run.err()).contains("model.partial.json");
        assertThat(folder.resolve("model.partial.json")).hasContent(run.out());
    }
}
