package dev.reprise.solve;

import dev.reprise.device.Device;

/** What a factor on the device takes, and the memory that there is for it. */
public record Factoring(double seconds, double bytes, long room) {
    /** The Gram matrix, its factor, and half as much again while they are made. */
    public static Factoring of(Device device, long dataBytes, double gramSeconds, double side) {
        return new Factoring(
                gramSeconds + side * side * side / 3 / device.speeds().flopsPerSecond(),
                2.5 * Double.BYTES * side * side,
                device.bytesBeside(dataBytes));
    }

    public boolean fits() {
        return bytes <= room;
    }

    double cost() {
        return fits() ? seconds : Routes.NEVER;
    }
}
