package dev.reprise.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.reprise.Simulator;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("packaged")
class GpuLauncherTest {
    @TempDir
    Path folder;

    private Run solve(Map<String, String> environment, Object... prefix) throws Exception {
        Map<String, String> all = new HashMap<>(Map.of("XDG_CACHE_HOME", folder.toString(), "LD_LIBRARY_PATH", ""));
        all.putAll(environment);
        Object[] command = Stream.concat(
                        Arrays.stream(prefix),
                        Stream.of(
                                Launch.LAUNCHER,
                                "lasso",
                                Run.file(folder, "a.csv", Run.SQUARE),
                                "--target y --lambda 0.5 --json --device cuda"))
                .toArray();
        return Launch.start(folder, all, command).finish();
    }

    private Path install(String place, String library) throws Exception {
        Path home = Files.createDirectories(folder.resolve(place));
        Files.createSymbolicLink(
                home.resolve("libsimulator.so"), Simulator.folder().resolve("libsimulator.so"));
        return Files.createSymbolicLink(
                        home.resolve(library), Simulator.folder().resolve(library))
                .getParent();
    }

    @Test
    void simulateRunsACommandAndWritesItsCounters() throws Exception {
        Path stats = folder.resolve("stats.json");
        Simulator.folder();
        solve(
                        Map.of("REPRISE_SIM_STATS", stats.toString()),
                        Path.of("native/simulate").toAbsolutePath())
                .gives(2.5, 0.5);
        JsonNode counters = new ObjectMapper().readTree(stats.toFile());
        assertThat(List.of("graphLaunches", "kernelLaunches", "bytesToDevice", "bytesToHost", "allocations"))
                .allMatch(name -> counters.get(name).asLong() > 0);
        assertThat(counters.get("leakedBytes").asLong()).isZero();
    }

    @Test
    void librariesAreFoundInToolkitCondaAndPipPlaces() throws Exception {
        install("toolkit/lib64", "libnvrtc.so.12");
        install("conda/lib", "libcublas.so.12");
        install("venv/lib/python3.12/site-packages/nvidia/cusparse/lib", "libcusparse.so.12");
        solve(Map.of(
                        "LD_LIBRARY_PATH",
                        install("driver", "libcuda.so.1").toString(),
                        "CUDA_HOME",
                        folder + "/toolkit",
                        "CONDA_PREFIX",
                        folder + "/conda",
                        "VIRTUAL_ENV",
                        folder + "/venv"))
                .gives(2.5, 0.5);
    }

    private void installAll(String place) throws Exception {
        for (String library : Simulator.LIBRARIES.subList(1, 4)) {
            Files.createSymbolicLink(
                    Files.createDirectories(folder.resolve(place)).resolve(library),
                    Simulator.folder().resolve(library));
        }
    }

    /** Empty files, which cannot be loaded. */
    private void installBroken(String place, String... libraries) throws Exception {
        for (String library : libraries) {
            Files.createFile(Files.createDirectories(folder.resolve(place)).resolve(library));
        }
    }

    @ParameterizedTest
    @CsvSource({"13.0,12.10,12.8", "12.9,12.8,12.1", "12.4,12.1,12.8"})
    void theNewestToolkitThatTheDriverServesIsChosen(String driver, String chosen, String other) throws Exception {
        installAll("cuda-" + chosen + "/lib64");
        installBroken("cuda-" + other + "/lib64", "libnvrtc.so.12", "libcublas.so.12", "libcusparse.so.12");
        Path smi = Files.writeString(
                Files.createDirectories(folder.resolve("bin")).resolve("nvidia-smi"),
                "#!/bin/sh\necho '| CUDA Version: " + driver + " |'\n");
        assertThat(smi.toFile().setExecutable(true)).isTrue();
        solve(Map.of(
                        "LD_LIBRARY_PATH",
                        install("driver", "libcuda.so.1").toString(),
                        "HOME",
                        folder.toString(),
                        "PATH",
                        smi.getParent() + ":" + System.getenv("PATH")))
                .gives(2.5, 0.5);
    }

    @Test
    void wheelsOfCudaThirteenArePassedOver() throws Exception {
        String wheels = "venv/lib/python3.12/site-packages/nvidia/";
        installBroken(wheels + "cu13/lib", "libcusparse.so.12", "libcublas.so.13");
        installBroken("conda/lib", "libcusparse.so.12", "libnvJitLink.so.13");
        install(wheels + "cuda_nvrtc/lib", "libnvrtc.so.12");
        install(wheels + "cublas/lib", "libcublas.so.12");
        install(wheels + "cusparse/lib", "libcusparse.so.12");
        solve(Map.of(
                        "LD_LIBRARY_PATH",
                        install("driver", "libcuda.so.1").toString(),
                        "VIRTUAL_ENV",
                        folder + "/venv",
                        "CONDA_PREFIX",
                        folder + "/conda"))
                .gives(2.5, 0.5);
    }

    @Test
    void aRelativeTemporaryFolderIsNamed() throws Exception {
        Run run = solve(
                Map.of("LD_LIBRARY_PATH", Simulator.folder().toString(), "REPRISE_JAVA_OPTS", "-Djava.io.tmpdir=."));
        assertThat(run.exit()).isEqualTo(4);
        assertThat(run.err()).contains("folder '.'", "relative").doesNotContain("pip install");
    }

    /** An empty file of its name hides a library even on a machine that has it. */
    @ParameterizedTest
    @CsvSource({
        "libcuda.so.1,NVIDIA driver,version 525",
        "libnvrtc.so.12,NVRTC,nvidia-cuda-nvrtc-cu12",
        "libcublas.so.12,cuBLAS,nvidia-cublas-cu12"
    })
    void aMissingLibraryIsNamedWithItsRemedy(String library, String title, String remedy) throws Exception {
        installBroken("", library, "libnvrtc.so.13", "libcublas.so.13");
        Run run = solve(Map.of("LD_LIBRARY_PATH", folder + ":" + Simulator.folder()));
        assertThat(run.exit()).isEqualTo(4);
        assertThat(run.err()).hasLineCount(1).contains(library, title, remedy);
    }

    @Test
    void anArmHostIsNamed() throws Exception {
        Run run = solve(Map.of("REPRISE_JAVA_OPTS", "-Dos.arch=aarch64"));
        assertThat(run.exit()).isEqualTo(4);
        assertThat(run.err()).hasLineCount(1).contains("ARM", "--device cpu");
    }

    /** It has no cuSPARSE either, so the host transposes. */
    @Test
    void aMachineWithOnlyCudaThirteenServesOnceItsDriverIsNewEnough() throws Exception {
        installBroken("driver", "libnvrtc.so.12", "libcublas.so.12", "libcusparse.so.12");
        String wheel = "venv/lib/python3.12/site-packages/nvidia/cu13";
        Files.createSymbolicLink(
                Files.createDirectories(folder.resolve(wheel)).resolve("lib"),
                Simulator.folder().resolve("cuda13"));
        Map<String, String> machine = new HashMap<>(Map.of(
                "LD_LIBRARY_PATH",
                install("driver", "libcuda.so.1").toString(),
                "VIRTUAL_ENV",
                folder + "/venv",
                "XDG_CACHE_HOME",
                folder.toString()));
        assertThat(solve(machine).err()).contains("CUDA 13", "580");
        machine.put("REPRISE_SIM_DRIVER", "13000");
        machine.put("REPRISE_SIM_RACES", "0");
        solve(machine).gives(2.5, 0.5);
        Run test = Launch.start(folder, machine, Launch.LAUNCHER, "devices --self-test")
                .finish();
        assertThat(test.exit()).as(test.err()).isZero();
        assertThat(test.out()).contains("NVRTC 13.0", "cuBLAS 13.0", "cuSPARSE absent", "two solves");
    }
}
