package dev.reprise.device.cuda;

import java.util.List;
import jcuda.driver.CUdeviceptr;

/** A dense matrix times lanes that are mostly zeros. Each warp lists the columns that its lanes use, and reads no others. */
final class GatheredProduct {
    /** As in {@code gather_product}. */
    private static final int ROWS_PER_THREAD = 4;

    private GatheredProduct() {}

    static Runnable prepare(CudaDense matrix, CudaOperator.Site site) {
        CudaDevice device = site.device();
        int columns = matrix.columns();
        int lanes = site.lanes();
        int warps = (lanes + PassKernel.WARP - 1) / PassKernel.WARP;
        int stretches = StageCalls.stretches(columns);
        long bytes = (long) Integer.BYTES * warps;
        CUdeviceptr counts = site.owner().allocate(bytes * stretches, "lists of columns");
        CUdeviceptr lists = site.owner().allocate(bytes * columns, "lists of columns");
        CUdeviceptr lengths = site.owner().allocate(bytes, "lists of columns");
        List<Runnable> calls = List.of(
                device.queue.launching(
                        matrix.kernel(device, "lists.cu", "count_used"),
                        stretches,
                        warps,
                        columns,
                        lanes,
                        site.input(),
                        counts),
                device.queue.launching(
                        matrix.kernel(device, "lists.cu", "list_used"),
                        stretches,
                        warps,
                        columns,
                        lanes,
                        site.input(),
                        counts,
                        lists,
                        lengths),
                device.queue.launching(
                        matrix.kernel(device, "lists.cu", "gather_product"),
                        WorkQueue.blocks((matrix.rows() + ROWS_PER_THREAD - 1L) / ROWS_PER_THREAD * lanes),
                        1,
                        (long) matrix.rows(),
                        matrix.values,
                        (long) columns,
                        lanes,
                        site.input(),
                        lists,
                        lengths,
                        site.output()));
        return () -> calls.forEach(Runnable::run);
    }
}
