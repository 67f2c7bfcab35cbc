package dev.reprise.io.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.zip.GZIPInputStream;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.CodecFactory;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;

/** Parquet's own codecs for snappy and zstd, and the JDK's gzip, for which Parquet would otherwise need all of Hadoop. */
@SuppressWarnings("deprecation") // CodecFactory returns a deprecated class.
final class ParquetCodecs extends CodecFactory {
    private static final Set<CompressionCodecName> BUILT_IN = Set.of(
            CompressionCodecName.UNCOMPRESSED,
            CompressionCodecName.SNAPPY,
            CompressionCodecName.ZSTD,
            CompressionCodecName.LZ4_RAW);

    ParquetCodecs() {
        super(new PlainParquetConfiguration(), 0);
    }

    static boolean reads(CompressionCodecName codec) {
        return codec == CompressionCodecName.GZIP || BUILT_IN.contains(codec);
    }

    @Override
    protected BytesDecompressor createDecompressor(CompressionCodecName codec) {
        return BUILT_IN.contains(codec) ? super.createDecompressor(codec) : new Gzip();
    }

    private static final class Gzip extends BytesDecompressor {
        @Override
        public BytesInput decompress(BytesInput page, int size) throws IOException {
            try (GZIPInputStream plain = new GZIPInputStream(page.toInputStream())) {
                return BytesInput.from(plain.readNBytes(size));
            }
        }

        @Override
        public void decompress(ByteBuffer page, int packedSize, ByteBuffer into, int size) throws IOException {
            byte[] packed = new byte[packedSize];
            page.get(packed);
            into.put(decompress(BytesInput.from(packed), size).toInputStream().readAllBytes());
        }

        @Override
        public void release() {}
    }
}
