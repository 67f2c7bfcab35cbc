package dev.reprise.device.cuda;

import jcuda.driver.CUdeviceptr;
import org.jspecify.annotations.Nullable;

/** A single-precision copy of a matrix's values, made when a product first wants it. */
final class RoundedValues {
    private final Resources owner;
    private final CUdeviceptr values;
    private final long count;
    private @Nullable CUdeviceptr copy;

    RoundedValues(Resources owner, CUdeviceptr values, long count) {
        this.owner = owner;
        this.values = values;
        this.count = count;
    }

    synchronized CUdeviceptr on(CudaDevice device) {
        if (copy == null) {
            copy = owner.allocate(Float.BYTES * count, "a matrix in single precision");
            device.rounding(values, copy, count).run();
            device.queue.await();
        }
        return copy;
    }
}
