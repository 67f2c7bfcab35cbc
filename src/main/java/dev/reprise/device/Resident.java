package dev.reprise.device;

/** Something that holds a device's memory until it is closed, or the device is. */
public interface Resident extends AutoCloseable {
    @Override
    void close();
}
