package dev.reprise.device.cuda;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Simulator;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Run by {@code mvn verify -Pnvrtc}, after the tests whose kernels it compiles. */
@Tag("nvrtc")
class RealLibrariesTest {
    private static final Path REAL = Path.of("target/cuda/org/bytedeco/cuda/linux-x86_64");

    @ParameterizedTest
    @CsvSource({"75,false", "80,true", "90,false", "120,false"})
    void everyKernelCompiles(int architecture, boolean single, @TempDir Path cache) throws IOException {
        System.setProperty("reprise.cache", cache.toString());
        Library.NVRTC.require();
        assertThat(KernelCompiler.version()).isEqualTo("12.6");
        KernelCompiler compiler = new KernelCompiler(architecture, "any");
        assertThat(Simulator.CACHE.toFile().listFiles((folder, name) -> name.endsWith(".cu.gz")))
                .hasSizeGreaterThan(10)
                .allSatisfy(file -> {
                    try (InputStream in = new GZIPInputStream(new FileInputStream(file))) {
                        byte[] image =
                                compiler.image(new String(in.readAllBytes(), StandardCharsets.UTF_8), single, true);
                        assertThat(new String(image, StandardCharsets.ISO_8859_1))
                                .contains(architecture > 90 ? ".target sm_90" : "\u007fELF");
                    }
                });
    }

    @ParameterizedTest
    @ValueSource(strings = {"libnvrtc.so.12", "libcublas.so.12", "libcusparse.so.12"})
    void everySimulatedSymbolIsARealOne(String library) throws Exception {
        assertThat(symbols(Simulator.folder().resolve(library)))
                .isNotEmpty()
                .isSubsetOf(symbols(REAL.resolve(library)));
    }

    /** With their versions. */
    private static List<String> symbols(Path library) throws IOException {
        byte[] listing = new ProcessBuilder("nm", "-D", "--defined-only", library.toString())
                .start()
                .getInputStream()
                .readAllBytes();
        return new String(listing, StandardCharsets.UTF_8)
                .lines()
                .filter(line -> line.contains(" T "))
                .map(line -> line.split(" ")[2])
                .toList();
    }
}
