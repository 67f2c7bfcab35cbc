package dev.reprise.device.cuda;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import jcuda.driver.CUfunction;
import jcuda.driver.CUmodule;
import jcuda.driver.CUresult;
import jcuda.driver.JCudaDriver;

/** The kernels that one device has loaded. */
final class Modules {
    private final KernelCompiler compiler;
    private final Resources resources;
    private final Map<List<?>, CUmodule> loaded = new HashMap<>();
    private final Map<List<?>, CUfunction> functions = new HashMap<>();

    Modules(Gpu gpu, Resources resources) {
        this.resources = resources;
        compiler = new KernelCompiler(gpu.architecture(), gpu.model());
    }

    /** A kernel in a file of {@code kernels/}. */
    CUfunction shipped(String file, String name, boolean single) {
        return function(KernelCompiler.resource(file), name, single);
    }

    /** The same for one that reads a dense matrix of some form. */
    CUfunction shipped(String file, String name, DenseForm form) {
        return form == DenseForm.CALLS
                ? function("#define CALLS\n" + KernelCompiler.resource(file), name, false)
                : shipped(file, name, form == DenseForm.SINGLE);
    }

    CUfunction function(String source, String name, boolean single) {
        CUmodule module = loaded.computeIfAbsent(List.of(single, source), unused -> load(source, single));
        // The driver may load a kernel's code only now.
        return functions.computeIfAbsent(
                List.of(module, name),
                unused -> resources.acquire(
                        new CUfunction(),
                        function -> Calls.driver(
                                "cuModuleGetFunction", JCudaDriver.cuModuleGetFunction(function, module, name)),
                        function -> {}));
    }

    private CUmodule load(String source, boolean single) {
        byte[] image = compiler.image(source, single, false);
        return resources.acquire(
                new CUmodule(),
                module -> {
                    int status = JCudaDriver.cuModuleLoadData(module, image);
                    if (status == CUresult.CUDA_ERROR_INVALID_IMAGE) {
                        status = JCudaDriver.cuModuleLoadData(module, compiler.image(source, single, true));
                    }
                    Calls.driver("cuModuleLoadData", status);
                },
                module -> Calls.driver("cuModuleUnload", JCudaDriver.cuModuleUnload(module)));
    }
}
