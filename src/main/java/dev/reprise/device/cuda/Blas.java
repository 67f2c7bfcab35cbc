package dev.reprise.device.cuda;

import dev.reprise.device.cuda.binding.Binding;
import jcuda.driver.CUdeviceptr;
import jcuda.jcublas.cublasDiagType;
import jcuda.jcublas.cublasFillMode;
import jcuda.jcublas.cublasOperation;
import jcuda.jcublas.cublasSideMode;

/** The cuBLAS calls. It reads matrices by columns, so it sees each of Reprise's as its transpose. */
final class Blas {
    private static final int UPPER = cublasFillMode.CUBLAS_FILL_MODE_UPPER;
    private static final long WORKSPACE = 4 << 20;
    private static final long HOPPER_WORKSPACE = 32 << 20;

    /** A matrix by columns, {@code stride} apart. */
    record Operand(CUdeviceptr values, long stride, boolean transposed) {
        int operation() {
            return transposed ? cublasOperation.CUBLAS_OP_T : cublasOperation.CUBLAS_OP_N;
        }
    }

    private final Binding library = Library.CUBLAS.functions();
    private final WorkQueue queue;
    private final Object handle;

    Blas(Gpu gpu, Resources owner, WorkQueue queue) {
        this.queue = queue;
        long bytes = gpu.architecture() >= 90 ? HOPPER_WORKSPACE : WORKSPACE;
        CUdeviceptr workspace = owner.allocate(bytes, "cuBLAS");
        handle = owner.acquire(
                library.newHandle(), made -> call("cublasCreate_v2", made), made -> call("cublasDestroy_v2", made));
        call("cublasSetStream_v2", handle, queue.stream);
        // After the stream, which resets it. Without one, cuBLAS would allocate inside a graph.
        call("cublasSetWorkspace_v2", handle, workspace, bytes);
    }

    private void call(String function, Object... arguments) {
        Calls.blas(function, library.call(function, arguments));
    }

    private void enqueue(String function, Object... arguments) {
        queue.enqueue(function, arguments, () -> call(function, arguments));
    }

    private static Object scalar(int value, boolean single) {
        return single ? new float[] {value} : new double[] {value};
    }

    /** c = a·b, or c += a·b, where c is m by n with no gaps and the inner length is k. */
    void multiply(long m, long n, long k, Operand a, Operand b, CUdeviceptr c, boolean add, boolean single) {
        enqueue(
                single ? "cublasSgemm_v2_64" : "cublasDgemm_v2_64",
                handle,
                a.operation(),
                b.operation(),
                m,
                n,
                k,
                scalar(1, single),
                a.values,
                a.stride,
                b.values,
                b.stride,
                scalar(add ? 1 : 0, single),
                c,
                m);
    }

    /** So many such products, each of whose matrices starts so many values after the last one's. */
    void multiplyEach(
            long count,
            long m,
            long n,
            long k,
            Operand a,
            long aNext,
            Operand b,
            long bNext,
            Operand c,
            long cNext,
            boolean add,
            boolean single) {
        enqueue(
                single ? "cublasSgemmStridedBatched_64" : "cublasDgemmStridedBatched_64",
                handle,
                a.operation(),
                b.operation(),
                m,
                n,
                k,
                scalar(1, single),
                a.values,
                a.stride,
                aNext,
                b.values,
                b.stride,
                bNext,
                scalar(add ? 1 : 0, single),
                c.values,
                c.stride,
                cNext,
                count);
    }

    /** c = sign·a·aᵀ, or c += that, in c's upper triangle. */
    void rankUpdate(long size, long depth, int sign, Operand a, boolean add, CUdeviceptr c, long stride) {
        enqueue(
                "cublasDsyrk_v2_64",
                handle,
                UPPER,
                a.operation(),
                size,
                depth,
                scalar(sign, false),
                a.values,
                a.stride,
                scalar(add ? 1 : 0, false),
                c,
                stride);
    }

    /** Overwrites the m by n matrix b with u⁻¹·b or b·u⁻¹, for an upper triangle u or its transpose. */
    void substitute(boolean fromLeft, long m, long n, Operand u, CUdeviceptr b, long stride) {
        enqueue(
                "cublasDtrsm_v2_64",
                handle,
                fromLeft ? cublasSideMode.CUBLAS_SIDE_LEFT : cublasSideMode.CUBLAS_SIDE_RIGHT,
                UPPER,
                u.operation(),
                cublasDiagType.CUBLAS_DIAG_NON_UNIT,
                m,
                n,
                scalar(1, false),
                u.values,
                u.stride,
                b,
                stride);
    }
}
