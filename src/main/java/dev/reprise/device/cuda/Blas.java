package dev.reprise.device.cuda;

import jcuda.Pointer;
import jcuda.driver.CUdeviceptr;
import jcuda.jcublas.JCublas2;
import jcuda.jcublas.cublasDiagType;
import jcuda.jcublas.cublasFillMode;
import jcuda.jcublas.cublasHandle;
import jcuda.jcublas.cublasOperation;
import jcuda.jcublas.cublasSideMode;

/** The cuBLAS calls. It reads matrices by columns, so it sees each of Reprise's as its transpose. */
record Blas(cublasHandle handle) {
    private static final int UPPER = cublasFillMode.CUBLAS_FILL_MODE_UPPER;

    /** A matrix by columns, {@code stride} apart. */
    record Operand(CUdeviceptr values, long stride, boolean transposed) {
        int operation() {
            return transposed ? cublasOperation.CUBLAS_OP_T : cublasOperation.CUBLAS_OP_N;
        }
    }

    private static Pointer scalar(int value, boolean single) {
        return single ? Pointer.to(new float[] {value}) : Pointer.to(new double[] {value});
    }

    /** c = a·b, or c += a·b, where c is m by n with no gaps and the inner length is k. */
    void multiply(long m, long n, long k, Operand a, Operand b, CUdeviceptr c, boolean add, boolean single) {
        Pointer one = scalar(1, single);
        Pointer old = scalar(add ? 1 : 0, single);
        Calls.blas(
                single ? "cublasSgemm" : "cublasDgemm",
                single
                        ? JCublas2.cublasSgemm_v2_64(
                                handle,
                                a.operation(),
                                b.operation(),
                                m,
                                n,
                                k,
                                one,
                                a.values,
                                a.stride,
                                b.values,
                                b.stride,
                                old,
                                c,
                                m)
                        : JCublas2.cublasDgemm_v2_64(
                                handle,
                                a.operation(),
                                b.operation(),
                                m,
                                n,
                                k,
                                one,
                                a.values,
                                a.stride,
                                b.values,
                                b.stride,
                                old,
                                c,
                                m));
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
        Pointer one = scalar(1, single);
        Pointer old = scalar(add ? 1 : 0, single);
        Calls.blas(
                single ? "cublasSgemmStridedBatched" : "cublasDgemmStridedBatched",
                single
                        ? JCublas2.cublasSgemmStridedBatched_64(
                                handle,
                                a.operation(),
                                b.operation(),
                                m,
                                n,
                                k,
                                one,
                                a.values,
                                a.stride,
                                aNext,
                                b.values,
                                b.stride,
                                bNext,
                                old,
                                c.values,
                                c.stride,
                                cNext,
                                count)
                        : JCublas2.cublasDgemmStridedBatched_64(
                                handle,
                                a.operation(),
                                b.operation(),
                                m,
                                n,
                                k,
                                one,
                                a.values,
                                a.stride,
                                aNext,
                                b.values,
                                b.stride,
                                bNext,
                                old,
                                c.values,
                                c.stride,
                                cNext,
                                count));
    }

    /** c = sign·a·aᵀ, or c += that, in c's upper triangle. */
    void rankUpdate(long size, long depth, int sign, Operand a, boolean add, CUdeviceptr c, long stride) {
        Calls.blas(
                "cublasDsyrk",
                JCublas2.cublasDsyrk_v2_64(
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
                        stride));
    }

    /** Overwrites the m by n matrix b with u⁻¹·b or b·u⁻¹, for an upper triangle u or its transpose. */
    void substitute(boolean fromLeft, long m, long n, Operand u, CUdeviceptr b, long stride) {
        Calls.blas(
                "cublasDtrsm",
                JCublas2.cublasDtrsm_v2_64(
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
                        stride));
    }
}
