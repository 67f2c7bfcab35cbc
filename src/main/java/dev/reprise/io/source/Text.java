package dev.reprise.io.source;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.SequenceInputStream;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.StandardCharsets;
import org.jspecify.annotations.Nullable;

/** A source's characters. Without a byte-order mark it is UTF-8, and bytes that cannot be are read as Windows-1252. */
public final class Text extends Reader {
    private static final Charset WINDOWS = Charset.forName("windows-1252");

    private InputStream bytes;
    private final CharsetDecoder decoder;
    private final ByteBuffer undecoded = ByteBuffer.allocate(1 << 16).flip();
    private final CharBuffer decoded = CharBuffer.allocate(1 << 16).flip();
    private boolean started;
    private boolean guessed;

    private Text(InputStream bytes, Charset charset) {
        this.bytes = bytes;
        decoder = charset.newDecoder();
    }

    public static Text of(Source source, @Nullable Charset given) {
        return new Text(source.bytes, given != null ? given : detect(source.sample));
    }

    /** The same for a part of an archive. */
    public static Text of(InputStream part) throws IOException {
        byte[] start = part.readNBytes(512);
        return new Text(new SequenceInputStream(new ByteArrayInputStream(start), part), detect(start));
    }

    /** The start of the text, without consuming the source. */
    public static String sample(Source source, @Nullable Charset given) throws IOException {
        StringWriter text = new StringWriter();
        new Text(new ByteArrayInputStream(source.sample), given != null ? given : detect(source.sample))
                .transferTo(text);
        return text.toString();
    }

    private static Charset detect(byte[] start) {
        if (Source.startsWith(start, "\u00ff\u00fe\0\0") || Source.startsWith(start, "\0\0\u00fe\u00ff")) {
            return Charset.forName("UTF-32");
        }
        if (Source.startsWith(start, "\u00ff\u00fe") || Source.startsWith(start, "\u00fe\u00ff")) {
            return StandardCharsets.UTF_16;
        }
        int[] zeros = new int[2];
        int length = Math.min(start.length, 512);
        for (int k = 0; k < length; k++) {
            zeros[k % 2] += start[k] == 0 ? 1 : 0;
        }
        if (Math.max(zeros[0], zeros[1]) > length / 4 && Math.min(zeros[0], zeros[1]) <= length / 50) {
            return zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
        }
        return StandardCharsets.UTF_8;
    }

    /** Whether digits, separators and line ends are single bytes that can be read without decoding. */
    public boolean isUtf8() {
        return decoder.charset().equals(StandardCharsets.UTF_8);
    }

    /** Puts bytes that were taken from the source back in front of it. */
    public void unread(byte[] taken, int from, int to) {
        bytes = new SequenceInputStream(new ByteArrayInputStream(taken, from, to - from), bytes);
    }

    /** Whether some bytes were not valid, and were taken as Windows-1252. */
    public boolean guessed() {
        return guessed;
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
        while (!decoded.hasRemaining()) {
            if (!decodeMore()) {
                return -1;
            }
            while (!started && decoded.hasRemaining() && decoded.get(decoded.position()) == '\ufeff') {
                decoded.get();
            }
            started |= decoded.hasRemaining();
        }
        int count = Math.min(length, decoded.remaining());
        decoded.get(into, offset, count);
        return count;
    }

    private boolean decodeMore() throws IOException {
        undecoded.compact();
        int count = bytes.readNBytes(undecoded.array(), undecoded.position(), undecoded.remaining());
        undecoded.position(undecoded.position() + count).flip();
        decoded.clear();
        while (decoder.decode(undecoded, decoded, count == 0).isError()) {
            guessed = true;
            decoded.put(new String(new byte[] {undecoded.get()}, WINDOWS));
        }
        return decoded.flip().hasRemaining() || count > 0;
    }

    @Override
    public void close() {}
}
