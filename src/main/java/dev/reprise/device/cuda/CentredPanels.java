package dev.reprise.device.cuda;

import jcuda.driver.CUdeviceptr;

/** Gathers parts of a dense matrix's chosen rows and columns in double precision: centred, weighted and scaled. */
final class CentredPanels {
    private final CudaDevice device;
    private final CudaDense matrix;
    private final CUdeviceptr rows;
    private final CUdeviceptr roots;
    private final CUdeviceptr columns;
    private final CUdeviceptr centres;
    private final CUdeviceptr scales;

    CentredPanels(
            CudaDevice device,
            Resources owner,
            CudaDense matrix,
            int[] rows,
            double[] roots,
            int[] columns,
            double[] centres,
            double[] scales) {
        this.device = device;
        this.matrix = matrix;
        this.rows = device.upload(owner, rows);
        this.roots = device.upload(owner, roots);
        this.columns = device.upload(owner, columns);
        this.centres = device.upload(owner, centres);
        this.scales = device.upload(owner, scales);
    }

    void gather(long top, long height, long left, int count, CUdeviceptr panel) {
        device.queue.launch(
                matrix.kernel(device, "columns.cu", "gather_centred"),
                WorkQueue.blocks(height * count),
                1,
                height,
                rows.withByteOffset(Integer.BYTES * top),
                roots.withByteOffset(Double.BYTES * top),
                matrix.values,
                (long) matrix.columns(),
                columns.withByteOffset(Integer.BYTES * left),
                count,
                centres.withByteOffset(Double.BYTES * left),
                scales.withByteOffset(Double.BYTES * left),
                panel);
    }
}
