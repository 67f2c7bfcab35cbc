package dev.reprise.io.format.parquet;

import dev.reprise.io.source.Source;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.zip.CRC32;
import org.apache.parquet.bytes.BytesInput;
import org.apache.parquet.column.Encoding;
import org.apache.parquet.column.page.DataPage;
import org.apache.parquet.column.page.DataPageV1;
import org.apache.parquet.column.page.DataPageV2;
import org.apache.parquet.column.page.DictionaryPage;
import org.apache.parquet.column.page.PageReader;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.DataPageHeader;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.format.PageType;
import org.apache.parquet.format.Util;
import org.jspecify.annotations.Nullable;

/** Hands the library's decoders one chunk's pages, each checked and decompressed when its turn comes. */
final class ChunkPages implements PageReader {
    private final Source source;
    private final Footer.Chunk chunk;

    private final byte[] packed;
    private final InputStream rest;
    private @Nullable PageHeader ahead;

    ChunkPages(Source source, FileChannel file, Footer.Chunk chunk) throws IOException {
        this.source = source;
        this.chunk = chunk;

        packed = Footer.bytes(file, chunk.start(), Math.toIntExact(chunk.bytes()));
        rest = Footer.stream(packed);
        ahead = header();
    }

    private @Nullable PageHeader header() throws IOException {
        return rest.available() > 0 ? Util.readPageHeader(rest) : null;
    }

    @Override
    public long getTotalValueCount() {
        return chunk.values();
    }

    @Override
    public @Nullable DictionaryPage readDictionaryPage() {
        PageHeader header = ahead;
        return header == null || header.getType() != PageType.DICTIONARY_PAGE
                ? null
                : take(
                        header,
                        start -> new DictionaryPage(
                                plain(header, start, 0, true),
                                header.getDictionary_page_header().getNum_values(),
                                Encoding.PLAIN));
    }

    @Override
    public @Nullable DataPage readPage() {
        while (ahead != null && !ahead.isSetData_page_header() && !ahead.isSetData_page_header_v2()) {
            take(ahead, start -> start);
        }
        PageHeader header = ahead;
        return header == null
                ? null
                : take(header, start -> header.isSetData_page_header() ? first(header, start) : second(header, start));
    }

    private interface Body<T> {
        T from(int start) throws IOException;
    }

    private <T> T take(PageHeader header, Body<T> body) {
        try {
            int start = packed.length - rest.available();
            if (rest.skip(header.getCompressed_page_size()) < header.getCompressed_page_size()) {
                throw new EOFException("a page runs on past its column");
            }
            if (header.isSetCrc()) {
                CRC32 sum = new CRC32();
                sum.update(packed, start, header.getCompressed_page_size());
                if ((int) sum.getValue() != header.getCrc()) {
                    throw new IOException("a page's checksum is wrong");
                }
            }
            source.requireRoom(header.getUncompressed_page_size(), "a page");
            T page = body.from(start);
            ahead = header();
            return page;
        } catch (IOException damaged) {
            throw new UncheckedIOException(damaged);
        }
    }

    /** A page's bytes after those that are skipped. */
    private BytesInput plain(PageHeader header, int start, int skipped, boolean compressed) throws IOException {
        int length = header.getCompressed_page_size() - skipped;
        int size = header.getUncompressed_page_size() - skipped;
        return compressed && size > 0 && chunk.codec() != CompressionCodec.UNCOMPRESSED
                ? BytesInput.from(ParquetCodecs.decompress(chunk.codec(), packed, start + skipped, length, size))
                : BytesInput.from(packed, start + skipped, length);
    }

    private static Encoding encoding(org.apache.parquet.format.Encoding stored) {
        return Encoding.valueOf(stored.name());
    }

    private DataPage first(PageHeader header, int start) throws IOException {
        DataPageHeader page = header.getData_page_header();
        return new DataPageV1(
                plain(header, start, 0, true),
                page.getNum_values(),
                header.getUncompressed_page_size(),
                null,
                encoding(page.getRepetition_level_encoding()),
                encoding(page.getDefinition_level_encoding()),
                encoding(page.getEncoding()));
    }

    /** In the second version the levels come first, and are never compressed. */
    private DataPage second(PageHeader header, int start) throws IOException {
        DataPageHeaderV2 page = header.getData_page_header_v2();
        int repetitions = page.getRepetition_levels_byte_length();
        int definitions = page.getDefinition_levels_byte_length();
        return DataPageV2.uncompressed(
                page.getNum_rows(),
                page.getNum_nulls(),
                page.getNum_values(),
                BytesInput.from(packed, start, repetitions),
                BytesInput.from(packed, start + repetitions, definitions),
                encoding(page.getEncoding()),
                plain(header, start, repetitions + definitions, page.isIs_compressed()),
                null);
    }
}
