package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import jcuda.nvrtc.JNvrtc;
import jcuda.nvrtc.nvrtcProgram;
import jcuda.nvrtc.nvrtcResult;

/** Compiles CUDA source with NVRTC: to a cubin if it knows the GPU, and to PTX, which the driver finishes, for a newer one. */
final class KernelCompiler {
    private static final String[] HEADERS = {"common.cuh", "fused.cu"};

    private static final Map<String, String> RESOURCES = new ConcurrentHashMap<>();

    private final String[] headers =
            Arrays.stream(HEADERS).map(KernelCompiler::resource).toArray(String[]::new);
    private final boolean cubin;
    private final String target;
    private final String identity;

    KernelCompiler(int architecture, String model) {
        int[] known = new int
                [Calls.ints(out -> Calls.compiler("nvrtcGetNumSupportedArchs", JNvrtc.nvrtcGetNumSupportedArchs(out)))[
                        0]];
        Calls.compiler("nvrtcGetSupportedArchs", JNvrtc.nvrtcGetSupportedArchs(known));
        int nearest = Arrays.stream(known)
                .filter(each -> each <= architecture)
                .max()
                .orElseThrow(() -> new DeviceException("the GPU is too old for CUDA 12: its compute capability is "
                        + architecture / 10.0 + "; use a newer one, or Solver.device(\"cpu\")"));
        cubin = nearest == architecture;
        target = "--gpu-architecture=" + (cubin ? "sm_" : "compute_") + nearest;
        identity = String.join("\n", model, version(), target, String.join("\n", headers));
    }

    static String version() {
        int[] major = new int[1];
        int[] minor = new int[1];
        Calls.compiler("nvrtcVersion", JNvrtc.nvrtcVersion(major, minor));
        return major[0] + "." + minor[0];
    }

    /** A file of {@code kernels/}, from the jar. */
    static String resource(String name) {
        return RESOURCES.computeIfAbsent(name, KernelCompiler::read);
    }

    private static String read(String name) {
        try (InputStream in = KernelCompiler.class.getResourceAsStream("/kernels/" + name)) {
            return new String(Objects.requireNonNull(in, name).readAllBytes(), StandardCharsets.UTF_8);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** The image that the driver loads, from the cache unless {@code afresh}. The source is cached beside it. */
    byte[] image(String source, boolean single, boolean afresh) {
        String name = UserCache.key(identity + single + source) + (cubin ? ".cubin" : ".ptx");
        return UserCache.readOnce(name).filter(unused -> !afresh).orElseGet(() -> {
            byte[] image = compile(source, single);
            UserCache.write(name, image);
            UserCache.write(UserCache.key(source) + ".cu", source.getBytes(StandardCharsets.UTF_8));
            return image;
        });
    }

    private byte[] compile(String source, boolean single) {
        nvrtcProgram program = new nvrtcProgram();
        Calls.compiler(
                "nvrtcCreateProgram",
                JNvrtc.nvrtcCreateProgram(program, source, "reprise.cu", headers.length, headers, HEADERS));
        try {
            String[] options = {target, "--std=c++17", "-DREAL=" + (single ? "float" : "double")};
            int status = JNvrtc.nvrtcCompileProgram(program, options.length, options);
            String[] text = {""};
            if (status != nvrtcResult.NVRTC_SUCCESS) {
                Calls.compiler("nvrtcGetProgramLog", JNvrtc.nvrtcGetProgramLog(program, text));
                Calls.compiler(
                        "nvrtcCompileProgram ("
                                + text[0].lines()
                                        .filter(line -> line.contains("error"))
                                        .findFirst()
                                        .orElse("no log") + ")",
                        status);
            }
            if (!cubin) {
                Calls.compiler("nvrtcGetPTX", JNvrtc.nvrtcGetPTX(program, text));
                return (text[0] + "\0").getBytes(StandardCharsets.UTF_8);
            }
            long[] size = new long[1];
            Calls.compiler("nvrtcGetCUBINSize", JNvrtc.nvrtcGetCUBINSize(program, size));
            byte[] image = new byte[Math.toIntExact(size[0])];
            Calls.compiler("nvrtcGetCUBIN", JNvrtc.nvrtcGetCUBIN(program, image));
            return image;
        } finally {
            Calls.compiler("nvrtcDestroyProgram", JNvrtc.nvrtcDestroyProgram(program));
        }
    }
}
