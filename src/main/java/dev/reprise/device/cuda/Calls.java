package dev.reprise.device.cuda;

import dev.reprise.device.DeviceException;
import java.util.function.Consumer;
import jcuda.driver.CUresult;
import jcuda.jcublas.cublasStatus;
import jcuda.jcusparse.cusparseStatus;
import jcuda.nvrtc.nvrtcResult;

/** Turns each library's status into a message. JCuda's own exceptions name no call, and their switch is global. */
final class Calls {
    private Calls() {}

    static void driver(String call, int status) {
        if (status != CUresult.CUDA_SUCCESS) {
            throw failure(call, CUresult.stringFor(status));
        }
    }

    static void blas(String call, int status) {
        if (status != cublasStatus.CUBLAS_STATUS_SUCCESS) {
            throw failure(call, cublasStatus.stringFor(status));
        }
    }

    static void sparse(String call, int status) {
        if (status != cusparseStatus.CUSPARSE_STATUS_SUCCESS) {
            throw failure(call, cusparseStatus.stringFor(status));
        }
    }

    static void compiler(String call, int status) {
        if (status != nvrtcResult.NVRTC_SUCCESS) {
            throw failure(call, nvrtcResult.stringFor(status));
        }
    }

    private static DeviceException failure(String call, String status) {
        String remedy = status.contains("MEMORY") || status.contains("ALLOC")
                ? "free some of the GPU's memory"
                : "check the GPU with 'reprise devices --self-test'";
        return new DeviceException(
                "the CUDA call " + call + " failed with " + status + "; " + remedy + ", or use Solver.device(\"cpu\")");
    }

    static int[] ints(Consumer<int[]> call) {
        int[] result = new int[1];
        call.accept(result);
        return result;
    }
}
