package dev.reprise.io.source;

import java.nio.file.Path;

/** The memory that data and what is made of it may take, and the folder for what does not fit. */
public record Room(long memory, Path scratch) {
    public static Room ofHeap() {
        return new Room(Runtime.getRuntime().maxMemory(), Path.of(System.getProperty("java.io.tmpdir")));
    }

    /** The other half is for the solve. */
    public boolean holds(double bytes) {
        return bytes <= memory / 2.0;
    }

    /** How much of what does not fit is gathered before it is written. */
    public long chunkBytes() {
        return Math.min(memory / 8, 64 << 20);
    }
}
