package dev.reprise.device;

import dev.reprise.matrix.Matrix;

/** A place to compute. One thread uses it at a time, and closing it frees all that it still holds. */
public interface Device extends AutoCloseable {
    /** The name that results carry, such as {@code cpu} or {@code cuda:0}. */
    String name();

    DeviceMatrix load(Matrix matrix);

    /** The memory that one more batch may take. */
    long bytesForLanes();

    /** The device's own working memory for each lane of these steps, beyond their blocks. */
    long workBytesPerLane(Steps steps);

    /** Allocates all that the steps need, with every block zero. */
    Batch allocate(Steps steps, int lanes);

    @Override
    void close();
}
