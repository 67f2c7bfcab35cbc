package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import dev.reprise.device.Speeds;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.IntUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import jcuda.driver.CUcontext;
import jcuda.driver.CUdevice;
import jcuda.driver.CUdevice_attribute;
import jcuda.driver.CUresult;
import jcuda.driver.JCudaDriver;
import jcuda.jcusparse.JCusparse;
import jcuda.libraryPropertyType;

/**
 * A GPU that the driver offers.
 *
 * @param architecture its compute capability, such as 80 for 8.0
 */
public record Gpu(int ordinal, String model, long bytes, int architecture) {
    private static final int OLDEST_DRIVER = 12_000;
    private static final int DRIVER_OF_THIRTEEN = 13_000;
    private static final int BLACKWELL = 100;
    /** A context takes a good part of a second to make, so each is kept until the process ends. */
    private static final Map<Integer, CUcontext> CONTEXTS = new ConcurrentHashMap<>();

    /** Whether this machine seems to have an NVIDIA GPU, usable or not. */
    public static boolean present() {
        try {
            Library.DRIVER.require();
            return JCudaDriver.cuInit(0) != CUresult.CUDA_ERROR_NO_DEVICE;
        } catch (DeviceException unloadable) {
            return Files.exists(Path.of("/dev/nvidiactl"));
        }
    }

    /** At least one; or else it says why there is none. */
    public static List<Gpu> all() {
        Library.DRIVER.require();
        if (driverVersion() < OLDEST_DRIVER) {
            throw new DeviceException("the NVIDIA driver is too old: it supports CUDA " + spell(driverVersion())
                    + ", and 12.0 is needed; update the driver to version 525 or later");
        }
        int status = JCudaDriver.cuInit(0);
        if (status != CUresult.CUDA_ERROR_NO_DEVICE) {
            Calls.driver("cuInit", status);
        }
        int count = status == CUresult.CUDA_SUCCESS
                ? Calls.ints(out -> Calls.driver("cuDeviceGetCount", JCudaDriver.cuDeviceGetCount(out)))[0]
                : 0;
        if (count == 0) {
            throw new DeviceException(
                    "the NVIDIA driver finds no device; check nvidia-smi and CUDA_VISIBLE_DEVICES (in a container, pass --gpus all)");
        }
        return IntStream.range(0, count).mapToObj(Gpu::describe).toList();
    }

    private static Gpu describe(int ordinal) {
        CUdevice device = handle(ordinal);
        byte[] name = new byte[256];
        long[] bytes = new long[1];
        Calls.driver("cuDeviceGetName", JCudaDriver.cuDeviceGetName(name, name.length, device));
        Calls.driver("cuDeviceTotalMem", JCudaDriver.cuDeviceTotalMem(bytes, device));
        IntUnaryOperator attribute = which -> Calls.ints(
                out -> Calls.driver("cuDeviceGetAttribute", JCudaDriver.cuDeviceGetAttribute(out, which, device)))[0];
        return new Gpu(
                ordinal,
                new String(name, StandardCharsets.US_ASCII).split("\0", 2)[0],
                bytes[0],
                10 * attribute.applyAsInt(CUdevice_attribute.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR)
                        + attribute.applyAsInt(CUdevice_attribute.CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR));
    }

    private static CUdevice handle(int ordinal) {
        CUdevice device = new CUdevice();
        Calls.driver("cuDeviceGet", JCudaDriver.cuDeviceGet(device, ordinal));
        return device;
    }

    private static int driverVersion() {
        return Calls.ints(out -> Calls.driver("cuDriverGetVersion", JCudaDriver.cuDriverGetVersion(out)))[0];
    }

    private static String spell(int version) {
        return version / 1000 + "." + version % 1000 / 10;
    }

    /** Loads every library, and names their versions. */
    public static String libraries() {
        Library.requireAll();
        return "driver for CUDA " + spell(driverVersion()) + ", NVRTC " + KernelCompiler.version()
                + ", cuBLAS " + blasVersion()
                + ", cuSPARSE "
                + (Library.CUSPARSE.loads()
                        ? version((part, out) ->
                                Calls.sparse("cusparseGetProperty", JCusparse.cusparseGetProperty(part, out)))
                        : "absent");
    }

    private static String version(BiConsumer<Integer, int[]> property) {
        return IntStream.of(
                        libraryPropertyType.MAJOR_VERSION,
                        libraryPropertyType.MINOR_VERSION,
                        libraryPropertyType.PATCH_LEVEL)
                .mapToObj(part -> Integer.toString(Calls.ints(out -> property.accept(part, out))[0]))
                .collect(Collectors.joining("."));
    }

    /** Only the data-centre cards, whose capabilities end in 0, are quick in double precision. */
    public Speeds speeds() {
        return architecture % 10 == 0 && architecture >= 60 && architecture <= 100
                ? Speeds.GPU
                : Speeds.SLOW_DOUBLE_GPU;
    }

    /** Whether this process has already paid for starting CUDA. */
    public static boolean started() {
        return !CONTEXTS.isEmpty();
    }

    void requireMatchingLibraries() {
        if (Library.usesThirteen() && driverVersion() < DRIVER_OF_THIRTEEN) {
            throw new DeviceException("only CUDA 13's libraries were found, and the NVIDIA driver supports CUDA "
                    + spell(driverVersion()) + "; update the driver to version 580 or later, or "
                    + Library.remedy("nvidia-cuda-nvrtc-cu12 nvidia-cublas-cu12 nvidia-cusparse-cu12"));
        }
        String version = architecture < BLACKWELL ? "" : blasVersion();
        if (version.matches("12\\.[0-7]\\..*")) {
            throw new DeviceException(
                    "cuBLAS " + version + " does not know the " + model + ", which needs 12.8 or later; "
                            + Library.remedy(
                                    "--upgrade 'nvidia-cublas-cu12>=12.8' 'nvidia-cuda-nvrtc-cu12>=12.8' nvidia-cusparse-cu12"));
        }
    }

    private static String blasVersion() {
        return version((part, out) ->
                Calls.blas("cublasGetProperty", Library.CUBLAS.functions().call("cublasGetProperty", part, out)));
    }

    public String name() {
        return "cuda:" + ordinal;
    }

    /** The primary context, which other CUDA code in the process shares. */
    CUcontext context() {
        return CONTEXTS.computeIfAbsent(ordinal, unused -> {
            CUcontext context = new CUcontext();
            Calls.driver("cuDevicePrimaryCtxRetain", JCudaDriver.cuDevicePrimaryCtxRetain(context, handle(ordinal)));
            return context;
        });
    }
}
