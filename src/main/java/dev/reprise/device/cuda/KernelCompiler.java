package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import dev.reprise.device.cuda.binding.Binding;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import jcuda.nvrtc.nvrtcResult;

/** Compiles CUDA source with NVRTC: to a cubin if it knows the GPU, and to PTX, which the driver finishes, for a newer one. */
final class KernelCompiler {
    private static final String[] HEADERS = {"common.cuh", "fused.cu"};

    private static final Map<String, String> RESOURCES = new ConcurrentHashMap<>();

    /** Every solve loads its kernels, and a digest of each would be made again. */
    private static final Map<List<?>, String> NAMES = new ConcurrentHashMap<>();

    private final String[] headers =
            Arrays.stream(HEADERS).map(KernelCompiler::resource).toArray(String[]::new);
    private final Binding nvrtc = Library.NVRTC.functions();
    private final boolean cubin;
    private final String target;
    private final String identity;

    KernelCompiler(int architecture, String model) {
        int[] known = new int[Calls.ints(out -> call("nvrtcGetNumSupportedArchs", (Object) out))[0]];
        call("nvrtcGetSupportedArchs", (Object) known);
        int nearest = Arrays.stream(known)
                .filter(each -> each <= architecture)
                .max()
                .orElseThrow(() ->
                        new DeviceException("the GPU is too old for CUDA " + version() + ": its compute capability is "
                                + architecture / 10.0 + "; use a newer one, or Solver.device(\"cpu\")"));
        cubin = nearest == architecture;
        target = "--gpu-architecture=" + (cubin ? "sm_" : "compute_") + nearest;
        identity = String.join("\n", model, version(), target, String.join("\n", headers));
    }

    private static void call(String function, Object... arguments) {
        Calls.compiler(function, Library.NVRTC.functions().call(function, arguments));
    }

    static String version() {
        int[] major = new int[1];
        int[] minor = new int[1];
        call("nvrtcVersion", major, minor);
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
        if (NAMES.size() > UserCache.MOST_REMEMBERED) {
            NAMES.clear();
        }
        String name = NAMES.computeIfAbsent(
                List.of(identity, single, source),
                unused -> UserCache.key(identity + single + source) + (cubin ? ".cubin" : ".ptx"));
        return UserCache.readOnce(name).filter(unused -> !afresh).orElseGet(() -> {
            byte[] image = compile(source, single);
            UserCache.write(name, image);
            UserCache.write(UserCache.key(source) + ".cu", source.getBytes(StandardCharsets.UTF_8));
            return image;
        });
    }

    private byte[] compile(String source, boolean single) {
        Object program = nvrtc.newHandle();
        call("nvrtcCreateProgram", program, source, "reprise.cu", headers.length, headers, HEADERS);
        try {
            String[] options = {target, "--std=c++17", "-DREAL=" + (single ? "float" : "double")};
            int status = nvrtc.call("nvrtcCompileProgram", program, options.length, options);
            String[] text = {""};
            if (status != nvrtcResult.NVRTC_SUCCESS) {
                Calls.compiler("nvrtcGetProgramLog", nvrtc.text("nvrtcGetProgramLog", program, text));
                Calls.compiler(
                        "nvrtcCompileProgram ("
                                + text[0].lines()
                                        .filter(line -> line.contains("error"))
                                        .findFirst()
                                        .orElse("no log") + ")",
                        status);
            }
            if (!cubin) {
                Calls.compiler("nvrtcGetPTX", nvrtc.text("nvrtcGetPTX", program, text));
                return (text[0] + "\0").getBytes(StandardCharsets.UTF_8);
            }
            long[] size = new long[1];
            call("nvrtcGetCUBINSize", program, size);
            byte[] image = new byte[Math.toIntExact(size[0])];
            call("nvrtcGetCUBIN", program, image);
            return image;
        } finally {
            call("nvrtcDestroyProgram", program);
        }
    }
}
