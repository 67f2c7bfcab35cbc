package dev.reprise.device.cpu;

import dev.reprise.device.HostFunction;
import dev.reprise.device.Store;

/** One flat array, as a batch's own blocks are. */
record CpuStore(int rows, int columns, double[] values) implements Store {
    CpuStore(int rows, int columns) {
        this(rows, columns, new double[Math.multiplyExact(rows, columns) + Kernels.SLACK]);
    }

    @Override
    public double[] column(int column) {
        return HostFunction.lane(values, rows, columns, column);
    }

    @Override
    public void close() {}
}
