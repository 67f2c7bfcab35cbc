package dev.reprise;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Loads the simulator in place of CUDA, and fails each test that leaves a fault or a leak. */
public final class Simulator implements BeforeEachCallback, AfterEachCallback {
    /** In the order of native/control.cpp. */
    public enum Counter {
        GRAPH_LAUNCHES,
        KERNEL_LAUNCHES,
        BYTES_TO_DEVICE,
        BYTES_TO_HOST,
        ALLOCATIONS,
        WAITS,
        CALLS,
        LEAKED_BYTES,
        LEAKED_HANDLES,
        PAGED_BYTES,
        SINGLE_MULTIPLY_ADDS,
        GRAPH_NODES,
        EVENT_WAITS;

        public long get() {
            return counter(ordinal());
        }
    }

    /** In the order of native/control.cpp. Each is put back after the test. */
    public enum Setting {
        MEMORY,
        DEVICES,
        DRIVER,
        ARCH,
        FAIL,
        WRONG,
        OVERCOMMIT,
        BLAS_MINOR,
        /** The search takes most of the time on large data, whose kernels other tests run on small. */
        RACES;

        public void set(long value) {
            CHANGED.putIfAbsent(this, exchange(ordinal(), value));
        }
    }

    public static final List<String> LIBRARIES =
            List.of("libcuda.so.1", "libnvrtc.so.12", "libcublas.so.12", "libcusparse.so.12");
    /** Every kernel that the tests run leaves its source here, for the real compilers to check. */
    public static final Path CACHE = Path.of("target", "kernel-cache").toAbsolutePath();

    private static final Map<Setting, Long> CHANGED = new EnumMap<>(Setting.class);
    private static Path folder;

    private static native long counter(int which);

    private static native long exchange(int which, long value);

    private static native int nextFaultCharacter();

    private static native long launchesOf(int hash);

    public static long launchesOf(String kernel) {
        return launchesOf(kernel.hashCode());
    }

    /** Builds it if need be. */
    public static synchronized Path folder() throws IOException, InterruptedException {
        if (folder == null) {
            assumeTrue(
                    System.getProperty("os.name").equals("Linux")
                            && System.getProperty("os.arch").equals("amd64")
                            && new ProcessBuilder("sh", "-c", "command -v g++")
                                            .start()
                                            .waitFor()
                                    == 0,
                    "the simulator needs g++ on x86-64 Linux");
            Process build =
                    new ProcessBuilder("native/build").redirectErrorStream(true).start();
            String said = new String(build.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip();
            assertThat(build.waitFor()).as(said).isZero();
            folder = Path.of(said);
        }
        return folder;
    }

    /** What the simulator has refused since this was last called. */
    public static String takeFaults() {
        StringBuilder text = new StringBuilder();
        for (int c = nextFaultCharacter(); c >= 0; c = nextFaultCharacter()) {
            text.append((char) c);
        }
        return text.toString();
    }

    public static void assertClean() {
        assertThat(takeFaults()).isEmpty();
        assertThat(Counter.LEAKED_BYTES.get()).as("leaked bytes").isZero();
        assertThat(Counter.LEAKED_HANDLES.get()).as("leaked handles").isZero();
    }

    /** How far each counter moves while some work runs. */
    public static Map<Counter, Long> count(Runnable work) {
        Map<Counter, Long> counts = new EnumMap<>(Counter.class);
        Arrays.stream(Counter.values()).forEach(each -> counts.put(each, each.get()));
        work.run();
        counts.replaceAll((each, before) -> each.get() - before);
        return counts;
    }

    @Override
    public void beforeEach(ExtensionContext context) throws Exception {
        System.load(folder().resolve("libsimulator.so").toString());
        LIBRARIES.forEach(name -> System.load(folder.resolve(name).toString()));
        System.setProperty("reprise.cache", CACHE.toString());
    }

    @Override
    public void afterEach(ExtensionContext context) {
        CHANGED.forEach((setting, value) -> exchange(setting.ordinal(), value));
        CHANGED.clear();
        if (folder != null) {
            assertClean();
        }
    }
}
