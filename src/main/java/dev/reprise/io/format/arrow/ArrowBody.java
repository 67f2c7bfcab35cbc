package dev.reprise.io.format.arrow;

import dev.reprise.io.source.Source;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import org.apache.arrow.flatbuf.Buffer;
import org.apache.arrow.flatbuf.CompressionType;
import org.apache.arrow.flatbuf.RecordBatch;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;

/** The buffers of one record batch, which its columns take in turn. Each is read, and decompressed, only then. */
final class ArrowBody {
    private final Source source;
    private final FileChannel file;
    private final RecordBatch batch;
    private final long start;
    private int taken;
    private int views;

    ArrowBody(Source source, FileChannel file, RecordBatch batch, long start) {
        this.source = source;
        this.file = file;
        this.batch = batch;
        this.start = start;
    }

    long rows() {
        return batch.length();
    }

    /** How many buffers the next column of views has for its longer values. */
    int nextViewBuffers() {
        return Math.toIntExact(batch.variadicBufferCounts(views++));
    }

    /** A compressed one starts with its length, or with −1 if compressing gained nothing. */
    ByteBuffer next() throws IOException {
        if (taken >= batch.buffersLength()) {
            throw new EOFException("a batch has too few buffers");
        }
        Buffer buffer = batch.buffers(taken++);
        ByteBuffer stored = read(source, file, start + buffer.offset(), buffer.length());
        long length = batch.compression() == null || !stored.hasRemaining() ? -1 : stored.getLong();
        if (length < 0) {
            return stored.slice().order(ByteOrder.LITTLE_ENDIAN);
        }
        source.requireFinite(length, buffer.length());
        source.requireRoom(length, "a column of a batch of rows");
        byte[] plain = new byte[Math.toIntExact(length)];
        int found = batch.compression().codec() == CompressionType.ZSTD
                ? Zstd.decompress(stored, plain)
                : new FramedLZ4CompressorInputStream(
                                new ByteArrayInputStream(stored.array(), stored.position(), stored.remaining()))
                        .readNBytes(plain, 0, plain.length);
        if (found < plain.length) {
            throw new EOFException("a buffer is shorter than it says");
        }
        return ByteBuffer.wrap(plain).order(ByteOrder.LITTLE_ENDIAN);
    }

    /** Apart, since its library comes with Parquet's. */
    private static final class Zstd {
        static int decompress(ByteBuffer stored, byte[] plain) {
            return (int) com.github.luben.zstd.Zstd.decompressByteArray(
                    plain, 0, plain.length, stored.array(), stored.position(), stored.remaining());
        }
    }

    static ByteBuffer read(Source source, FileChannel file, long start, long length) throws IOException {
        if (start < 0 || length < 0 || length > file.size() - start) {
            throw new EOFException("a part runs on past the file's end");
        }
        source.requireRoom(length, "a part of the file");
        ByteBuffer bytes = ByteBuffer.allocate(Math.toIntExact(length)).order(ByteOrder.LITTLE_ENDIAN);
        while (bytes.hasRemaining()) {
            if (file.read(bytes, start + bytes.position()) < 0) {
                throw new EOFException();
            }
        }
        return bytes.flip();
    }
}
