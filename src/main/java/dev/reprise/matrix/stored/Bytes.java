package dev.reprise.matrix.stored;

import dev.reprise.matrix.Unreadable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;

/** Bytes outside the heap: a mapped file, or a caller's buffer. A buffer holds under 2 GB, so there are several, which overlap. */
public final class Bytes {
    /** Piece k starts at k times this, and runs on to twice as far. So a run of up to this length lies within one. */
    public static final long PIECE = (1 << 30) - 64;

    private static final long CALL_NANOS = 50_000_000;

    private volatile long lastCall = System.nanoTime() - CALL_NANOS;

    static final int PAGE = 4096;

    private final String name;
    private final List<ByteBuffer> pieces;
    private final Supplier<String> change;

    private Bytes(String name, List<ByteBuffer> pieces, Supplier<String> change) {
        this.name = name;
        this.pieces = pieces;
        this.change = change;
    }

    public static Bytes of(List<ByteBuffer> pieces) {
        return new Bytes("", List.copyOf(pieces), () -> "");
    }

    /** A user's file, which is checked for changes at every read. */
    public static Bytes map(String name, Path file) throws IOException {
        BasicFileAttributes before = Files.readAttributes(file, BasicFileAttributes.class);
        try (FileChannel channel = FileChannel.open(file)) {
            return new Bytes(name, pieces(channel), () -> change(file, before));
        }
    }

    /** A file that only this process can reach. */
    public static Bytes map(String name, FileChannel channel) throws IOException {
        return new Bytes(name, pieces(channel), () -> "");
    }

    private static List<ByteBuffer> pieces(FileChannel channel) throws IOException {
        List<ByteBuffer> pieces = new ArrayList<>();
        for (long start = 0, size = channel.size(); start <= size; start += PIECE) {
            pieces.add(channel.map(FileChannel.MapMode.READ_ONLY, start, Math.min(2 * PIECE, size - start)));
        }
        return pieces;
    }

    /** A file that has been removed, or replaced by another, is still mapped as it was. */
    private static String change(Path file, BasicFileAttributes before) {
        try {
            BasicFileAttributes now = Files.readAttributes(file, BasicFileAttributes.class);
            return !Objects.equals(now.fileKey(), before.fileKey())
                    ? ""
                    : now.size() < before.size()
                            ? "was cut short during the run, from " + before.size() + " bytes to " + now.size()
                            : now.size() > before.size()
                                            || !now.lastModifiedTime().equals(before.lastModifiedTime())
                                    ? "changed during the run"
                                    : "";
        } catch (IOException gone) {
            return "";
        }
    }

    public String name() {
        return name;
    }

    public ByteBuffer run(long start, long length, ByteOrder order) {
        return pieces.get((int) (start / PIECE))
                .slice((int) (start % PIECE), Math.toIntExact(length))
                .order(order);
    }

    /** Runs work that reads these bytes, and refuses its result if the file has not stayed as it was. */
    public <T> T reading(Supplier<T> work) {
        try {
            requireUnchanged();
            T result = work.get();
            requireUnchanged();
            // The JVM reports a fault in a mapping only once the thread next calls into it. On a busy machine that
            // gives away the thread's turn.
            if (System.nanoTime() - lastCall > CALL_NANOS) {
                lastCall = System.nanoTime();
                Thread.yield();
            }
            return result;
        } catch (InternalError fault) {
            requireUnchanged();
            throw new Unreadable((name.isEmpty() ? "the array" : name)
                    + ": could no longer be read; has its file been cut short, or its disk gone?");
        }
    }

    private void requireUnchanged() {
        String found = change.get();
        if (!found.isEmpty()) {
            throw new Unreadable(
                    name + ": " + found + "; it is read many times, so it must stay as it is until the end");
        }
    }
}
