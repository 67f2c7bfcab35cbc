package dev.reprise.device.cuda;

import dev.reprise.device.Store;
import jcuda.driver.CUdeviceptr;

/** A store in an allocation of its own. */
record CudaStore(CudaDevice device, Resources resources, CUdeviceptr values, int rows, int columns) implements Store {
    static CudaStore of(CudaDevice device, int rows, int columns) {
        Resources resources = device.resources.part();
        long bytes = (long) Double.BYTES * rows * columns;
        CUdeviceptr values = resources.allocate(bytes, columns + " vectors of " + rows);
        device.queue.clear(values, bytes);
        return new CudaStore(device, resources, values, rows, columns);
    }

    @Override
    public double[] column(int column) {
        double[] vector = new double[rows];
        int most = WorkQueue.BUFFER_BYTES / Double.BYTES;
        for (int first = 0; first < rows; first += most) {
            int count = Math.min(most, rows - first);
            device.copy(
                    count,
                    1,
                    values.withByteOffset(Double.BYTES * ((long) first * columns + column)),
                    columns,
                    device.staging,
                    1);
            System.arraycopy(device.queue.download(device.staging, count), 0, vector, first, count);
        }
        return vector;
    }

    @Override
    public void close() {
        resources.close();
    }
}
