package dev.reprise.device.cuda;

import dev.reprise.device.DeviceMatrix;
import dev.reprise.matrix.DenseMatrix;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.stream.IntStream;
import jcuda.driver.CUdeviceptr;
import jcuda.driver.CUfunction;

/** A dense matrix by rows. cuBLAS reads by columns, so it sees this matrix and every block as their transposes. */
record CudaDense(CudaDevice device, Resources resources, CUdeviceptr values, int rows, int columns)
        implements CudaMatrix {
    private static final long PANEL_BYTES = 64 << 20;

    static CudaDense empty(CudaDevice device, int rows, int columns) {
        Resources resources = device.resources.part();
        return new CudaDense(
                device,
                resources,
                resources.allocate((long) Double.BYTES * rows * columns, "a matrix of " + rows + " by " + columns),
                rows,
                columns);
    }

    static CudaDense upload(CudaDevice device, DenseMatrix host) {
        CudaDense matrix = empty(device, host.rows(), host.columns());
        device.queue.upload(matrix.values, host.entries(), Double.BYTES, (bytes, first, count) -> {
            DoubleBuffer out = bytes.asDoubleBuffer().limit(count);
            for (long at = first; out.hasRemaining(); at = first + out.position()) {
                int column = (int) (at % host.columns());
                out.put(
                        host.values()[(int) (at / host.columns())],
                        column,
                        Math.min(out.remaining(), host.columns() - column));
            }
        });
        return matrix;
    }

    @Override
    public Runnable product(
            CudaDevice on, Resources owner, boolean transposed, CUdeviceptr input, CUdeviceptr output, int lanes) {
        // Yᵀ = Xᵀ·Aᵀ, or Gᵀ = Rᵀ·A
        return () -> on.multiply(
                lanes,
                transposed ? columns : rows,
                transposed ? rows : columns,
                new CudaDevice.Operand(input, lanes, false),
                new CudaDevice.Operand(values, columns, transposed),
                output,
                false);
    }

    @Override
    public DeviceMatrix select(int[] chosen) {
        CudaDense part = empty(device, rows, chosen.length);
        try (Resources scratch = device.resources.part()) {
            device.queue.launch(
                    device.modules.shipped("columns.cu", "gather_columns", false),
                    WorkQueue.blocks((long) rows * chosen.length),
                    1,
                    (long) rows,
                    values,
                    (long) columns,
                    device.upload(scratch, chosen),
                    chosen.length,
                    part.values);
            device.queue.await();
        }
        return part;
    }

    @Override
    public double[][] gram(int[] chosen, double[] centres, int known) {
        int count = chosen.length;
        int fresh = count - known;
        try (Resources scratch = device.resources.part()) {
            CUdeviceptr places = device.upload(scratch, chosen);
            CUdeviceptr shifts = scratch.allocate((long) Double.BYTES * count, "a Gram matrix");
            device.queue.upload(shifts, centres);
            CUdeviceptr products = scratch.allocate((long) Double.BYTES * count * fresh, "a Gram matrix");
            long depth =
                    Math.max(1, Math.min(rows, Math.min(PANEL_BYTES, device.bytesForLanes()) / Double.BYTES / count));
            CUdeviceptr panel = scratch.allocate(Double.BYTES * depth * count, "a Gram matrix");
            CUfunction gather = device.modules.shipped("columns.cu", "gather_centred", false);
            for (long first = 0; first < rows; first += depth) {
                long height = Math.min(depth, rows - first);
                device.queue.launch(
                        gather,
                        WorkQueue.blocks(height * count),
                        1,
                        height,
                        values.withByteOffset(Double.BYTES * first * columns),
                        (long) columns,
                        places,
                        count,
                        shifts,
                        panel);
                device.multiply(
                        count,
                        fresh,
                        height,
                        new CudaDevice.Operand(panel, count, false),
                        new CudaDevice.Operand(panel.withByteOffset((long) Double.BYTES * known), count, true),
                        products,
                        first > 0);
            }
            double[] all = device.queue.download(products, count * fresh);
            return IntStream.range(0, fresh)
                    .mapToObj(i -> Arrays.copyOfRange(all, i * count, i * count + known + i + 1))
                    .toArray(double[][]::new);
        }
    }

    @Override
    public void close() {
        resources.close();
    }
}
