package dev.reprise.device.cpu;

import dev.reprise.device.DeviceOperator;
import dev.reprise.device.Stage;
import dev.reprise.device.Workers;
import java.util.function.IntConsumer;

/** A map that the CPU can apply. The heap holds it, so there is nothing to close. */
interface CpuOperator extends DeviceOperator {
    /** Prepares the stage for any width up to {@code lanes}. */
    IntConsumer product(Stage.Product stage, double[] input, double[] output, int lanes, Workers on);

    @Override
    default void close() {}
}
