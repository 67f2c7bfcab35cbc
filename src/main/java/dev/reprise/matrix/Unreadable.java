package dev.reprise.matrix;

/** A stored matrix can no longer be read. The message is for the user, and names the file. */
public final class Unreadable extends RuntimeException {
    private static final long serialVersionUID = 1L;

    public Unreadable(String message) {
        super(message);
    }
}
