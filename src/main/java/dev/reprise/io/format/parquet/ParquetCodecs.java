package dev.reprise.io.format.parquet;

import com.github.luben.zstd.Zstd;
import io.airlift.compress.lz4.Lz4Decompressor;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.EnumSet;
import java.util.Objects;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.format.CompressionCodec;
import org.xerial.snappy.Snappy;

/** The compressions that come with Parquet's library, called directly: its own wrappers need Hadoop, and a stream for each page. */
final class ParquetCodecs {
    static final Set<CompressionCodec> READ = EnumSet.of(
            CompressionCodec.UNCOMPRESSED,
            CompressionCodec.SNAPPY,
            CompressionCodec.GZIP,
            CompressionCodec.ZSTD,
            CompressionCodec.LZ4_RAW);

    private ParquetCodecs() {}

    static byte[] decompress(CompressionCodec codec, byte[] packed, int start, int length, int size)
            throws IOException {
        Objects.checkFromIndexSize(start, length, packed.length);
        byte[] plain = new byte[size];
        long found = switch (codec) {
            // Snappy writes as much as the page claims, whatever room there is.
            case SNAPPY ->
                Snappy.uncompressedLength(packed, start, length) != size
                        ? -1
                        : Snappy.uncompress(packed, start, length, plain, 0);
            case ZSTD -> Zstd.decompressByteArray(plain, 0, size, packed, start, length);
            case LZ4_RAW -> new Lz4Decompressor().decompress(packed, start, length, plain, 0, size);
            default -> {
                try (GZIPInputStream gzip = new GZIPInputStream(new ByteArrayInputStream(packed, start, length))) {
                    yield gzip.readNBytes(plain, 0, size);
                }
            }
        };
        if (found != size) {
            throw new IOException("a page is not of the size that it gives");
        }
        return plain;
    }
}
