package dev.reprise.device.cpu;

import dev.reprise.device.DeviceMatrix;
import java.util.function.IntConsumer;

/** A matrix that the CPU can multiply by. The heap holds it, so there is nothing to close. */
interface CpuMatrix extends DeviceMatrix {
    /** Prepares output = A·input, or Aᵀ·input, for any width up to {@code lanes}. */
    IntConsumer product(boolean transposed, double[] input, double[] output, int lanes);

    @Override
    default void close() {}
}
