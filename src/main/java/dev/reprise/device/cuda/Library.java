package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import dev.reprise.device.cuda.binding.Binding;
import dev.reprise.device.cuda.binding.JcudaBinding;
import dev.reprise.device.cuda.binding.JnaBinding;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import jcuda.JCudaVersion;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasHandle;
import jcuda.nvrtc.JNvrtc;
import jcuda.nvrtc.nvrtcProgram;

/** A library that the back end needs, with its binding: JCuda's if that loads, and else one to CUDA 13's. */
enum Library {
    DRIVER(
            "the NVIDIA driver",
            "JCudaDriver",
            "jcuda.driver.JCudaDriver",
            "install the NVIDIA driver, version 525 or later (in a container, pass --gpus all)"),
    NVRTC("NVRTC", "JNvrtc", "jcuda.nvrtc.JNvrtc", remedy(Library.WHEELS)),
    CUBLAS("cuBLAS", "JCublas2", "jcuda.jcublas.JCublas2", remedy(Library.WHEELS)),
    /** Without it, the host transposes sparse matrices. */
    CUSPARSE("cuSPARSE", "JCusparse", "jcuda.jcusparse.JCusparse", remedy(Library.WHEELS));

    private static final String WHEELS = "nvidia-cuda-nvrtc-cu12 nvidia-cublas-cu12 nvidia-cusparse-cu12";

    private static final Pattern MISSING = Pattern.compile("([\\w.+-]+): cannot open shared object");
    /** Why each could not be loaded, or "". The JVM gives the cause only the first time. */
    private static final Map<Library, String> OUTCOMES = new ConcurrentHashMap<>();

    private static final Map<Library, Binding> THIRTEEN = new ConcurrentHashMap<>();
    private static final Map<Library, Binding> TWELVE = new ConcurrentHashMap<>();

    private final String title;
    private final String binding;
    private final String entry;
    private final String remedy;

    Library(String title, String binding, String entry, String remedy) {
        this.title = title;
        this.binding = binding;
        this.entry = entry;
        this.remedy = remedy;
    }

    static String remedy(String wheels) {
        return "run \"pip install " + wheels
                + "\", or \"conda create -n cuda12 -c conda-forge cuda-version=12.9 cuda-nvrtc libcublas libcusparse\""
                + " and \"conda activate cuda12\"; CUDA 13 serves too, and without bin/reprise their folders go on LD_LIBRARY_PATH (PATH on Windows)";
    }

    /** Loads it, or says what is missing and how to get it. */
    void require() {
        String outcome = OUTCOMES.computeIfAbsent(this, Library::load);
        if (!outcome.isEmpty()) {
            throw new DeviceException(outcome);
        }
    }

    boolean loads() {
        return OUTCOMES.computeIfAbsent(this, Library::load).isEmpty();
    }

    /** All that a GPU cannot do without. */
    static void requireAll() {
        List.of(DRIVER, NVRTC, CUBLAS).forEach(Library::require);
    }

    /** For NVRTC and cuBLAS. */
    Binding functions() {
        require();
        Binding newer = THIRTEEN.get(this);
        return newer != null
                ? newer
                : TWELVE.computeIfAbsent(
                        this,
                        unused -> this == NVRTC
                                ? new JcudaBinding(JNvrtc.class, nvrtcProgram::new)
                                : new JcudaBinding(JCublas2.class, cublasHandle::new));
    }

    static boolean usesThirteen() {
        return !THIRTEEN.isEmpty();
    }

    private boolean loadsThirteen(boolean linux) {
        String file =
                this == NVRTC ? linux ? "libnvrtc.so.13" : "nvrtc64_130_0" : linux ? "libcublas.so.13" : "cublas64_13";
        try {
            THIRTEEN.put(this, new JnaBinding(file));
            return true;
        } catch (LinkageError absent) {
            return false;
        }
    }

    private String load() {
        String system = System.getProperty("os.name", "");
        String processor = System.getProperty("os.arch", "");
        if (!processor.matches("amd64|x86_64") || !system.matches("Linux|Windows.*")) {
            return "JCuda has no build for " + system + " on " + processor
                    + (processor.matches("aarch64|arm.*") ? " (ARM)" : "")
                    + "; use x86-64 Linux or Windows for the GPU, or Solver.device(\"cpu\")";
        }
        String folder = System.getProperty("java.io.tmpdir");
        String otherFolder =
                "; give Java an absolute folder of your own, from which programs may run, with -Djava.io.tmpdir";
        if (!Path.of(folder).isAbsolute()) {
            return "JCuda cannot be loaded from the temporary folder '" + folder + "', which is relative" + otherFolder;
        }
        try {
            unpack(System.mapLibraryName(
                    binding + "-" + JCudaVersion.get() + (system.equals("Linux") ? "-linux" : "-windows") + "-x86_64"));
            Class.forName(entry);
            return "";
        } catch (IOException failure) {
            return "JCuda cannot be unpacked into '" + folder + "' (" + failure.getMessage() + ")" + otherFolder;
        } catch (ClassNotFoundException | NoClassDefFoundError absent) {
            return "JCuda is not on the class path; add org.jcuda:jcuda, jcublas and jcusparse 12.6.0 with their natives";
        } catch (LinkageError failure) {
            String trace = String.valueOf(failure.getMessage());
            if (trace.contains("failed to map segment")) {
                return "JCuda cannot be loaded from the temporary folder '" + folder + "', which is mounted noexec"
                        + otherFolder;
            }
            if ((this == NVRTC || this == CUBLAS) && loadsThirteen(system.equals("Linux"))) {
                return "";
            }
            Matcher missing = MISSING.matcher(trace);
            // The last nested error is the one that matters.
            String cause = missing.find()
                    ? missing.group(1) + " was not found"
                    : trace.lines().filter(line -> line.contains("Error: ")).reduce(trace, (first, later) -> later);
            return title + " cannot be loaded (" + cause.strip() + "); " + remedy;
        }
    }

    /** JCuda loads whatever has its file's name in the temporary folder, even if another process is still writing it. */
    private static void unpack(String name) throws IOException {
        try (InputStream resource = JCudaVersion.class.getResourceAsStream("/lib/" + name)) {
            if (resource != null) {
                byte[] bytes = resource.readAllBytes();
                Path file = Path.of(System.getProperty("java.io.tmpdir"), name);
                if (!Files.isRegularFile(file) || !Arrays.equals(Files.readAllBytes(file), bytes)) {
                    UserCache.replace(file, bytes);
                }
            }
        }
    }
}
