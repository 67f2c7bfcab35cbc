package dev.reprise.io.source;

import dev.reprise.fit.BadInputException;
import dev.reprise.matrix.stored.Bytes;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * A binary file that is written once and then mapped. It has no name from the moment that it is opened, or on Windows is marked for
 * removal, so no way of ending the process leaves it behind. Its space is freed with the last mapping.
 */
public final class Scratch implements Closeable {
    private final String name;
    private final Path folder;
    private final FileChannel channel;
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 18).order(ByteOrder.nativeOrder());
    private long written;

    /** For the data of the file that has a name. */
    Scratch(String name, Path folder) {
        this.name = name;
        this.folder = folder;
        try {
            channel = FileChannel.open(
                    Files.createTempFile(folder, "reprise-", ".scratch"),
                    StandardOpenOption.READ,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DELETE_ON_CLOSE);
        } catch (IOException failure) {
            throw unwritable(failure);
        }
    }

    private BadInputException unwritable(IOException failure) {
        return new BadInputException(folder + ": cannot hold the scratch copy of " + name + ", after "
                + written / 1_000_000 + " MB: " + AtomicFile.cause(failure)
                + "; free some space there, or name another folder with DataReader.scratch()");
    }

    /** Where the next value goes. */
    public long place() {
        return written + buffer.position();
    }

    public void put(double value) {
        if (buffer.remaining() < Double.BYTES) {
            flush();
        }
        buffer.putDouble(value);
    }

    /** Returns where they start. */
    public long put(double[] values) {
        long start = place();
        for (double value : values) {
            put(value);
        }
        return start;
    }

    public long put(int[] values) {
        long start = place();
        for (int value : values) {
            if (buffer.remaining() < Integer.BYTES) {
                flush();
            }
            buffer.putInt(value);
        }
        return start;
    }

    /** Copies up to so many bytes, and returns how many there were. */
    public long put(InputStream in, long count) throws IOException {
        long start = place();
        for (int read = 1; read > 0; flush()) {
            read = in.readNBytes(
                    buffer.array(), buffer.position(), (int) Math.min(buffer.remaining(), start + count - place()));
            buffer.position(buffer.position() + read);
        }
        return place() - start;
    }

    private void flush() {
        try {
            buffer.flip();
            while (buffer.hasRemaining()) {
                written += channel.write(buffer);
            }
            buffer.clear();
        } catch (IOException failure) {
            close();
            throw unwritable(failure);
        }
    }

    /** Ends the writing. */
    public Bytes mapped() {
        flush();
        try {
            return Bytes.map(name, channel);
        } catch (IOException failure) {
            throw unwritable(failure);
        } finally {
            close();
        }
    }

    @Override
    public void close() {
        try {
            channel.close();
        } catch (IOException failure) {
            throw unwritable(failure);
        }
    }
}
