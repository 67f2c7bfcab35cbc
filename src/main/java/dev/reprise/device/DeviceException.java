package dev.reprise.device;

/** A device is missing, is too small, or failed. The message names the cause and the remedy. */
public final class DeviceException extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public DeviceException(String message) {
        super(message);
    }
}
