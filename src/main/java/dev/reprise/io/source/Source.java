package dev.reprise.io.source;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.fit.BadInputException;
import dev.reprise.matrix.Unreadable;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.FileInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.zip.GZIPInputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZCompressorInputStream;
import org.jspecify.annotations.Nullable;

/** An open file or standard input, decompressed, with a look at its first bytes. */
public final class Source implements Closeable {
    private static final int SAMPLE_BYTES = 1 << 20;
    private static final int MAX_LAYERS = 3;

    /** How a NumPy array begins. It states its own size, so it needs no guard against endless input. */
    public static final String NPY_MAGIC = "\u0093NUMPY";

    /** How much may be read with no row in it, and before the expansion is judged. */
    private static final long FREE_BYTES = 1L << 27;

    private static final int MOST_EXPANSION = 400;
    private final Counted expanded;
    private long lastAdvance;
    private String unit = "line";
    private Room room = Room.ofHeap();
    private final List<Scratch> scratches = new ArrayList<>();
    public final String name;
    public final InputStream bytes;
    public final byte[] sample;

    /** The file that holds just these bytes, if there is one. */
    private @Nullable Path file;

    private Source(String name, InputStream raw, @Nullable Path path) throws IOException {
        file = path;
        this.name = name;
        Counted packed = new Counted(raw);
        InputStream stream = packed;
        for (int layer = 0; ; layer++) {
            stream = new BufferedInputStream(stream, 1 << 16);
            InputStream inner = layer < MAX_LAYERS ? decompressed(stream) : stream;
            if (inner == stream) {
                break;
            }
            stream = inner;
            file = null;
        }
        sample = peek(stream, SAMPLE_BYTES);
        boolean binary = startsWith(sample, NPY_MAGIC);
        expanded = new Counted(stream) {
            @Override
            void check() {
                if (!binary && count > FREE_BYTES && count / MOST_EXPANSION > packed.count) {
                    throw error("expands without end: " + packed.count + " bytes have become " + size(count)
                            + "; if that is meant, decompress it first");
                }
                if (!binary && count - lastAdvance > FREE_BYTES) {
                    throw error("has " + size(count - lastAdvance) + " with no row of data, or a line that long");
                }
            }
        };
        bytes = expanded;
    }

    /** Tells that a row has been read, so that the input is not just an endless line or comment. */
    public void advanced() {
        lastAdvance = expanded.count;
    }

    private static class Counted extends FilterInputStream {
        long count;

        Counted(InputStream stream) {
            super(stream);
        }

        void check() {}

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int read = in.read(into, offset, length);
            count += Math.max(0, read);
            check();
            return read;
        }
    }

    /** What is done with a source. */
    @FunctionalInterface
    public interface Use<T> {
        T apply(Source source) throws IOException;
    }

    /** Opens a file, or standard input for {@code -}, and turns every failure into a message that names it. */
    public static <T> T read(Path path, Use<T> use) {
        boolean standardInput = path.toString().equals("-");
        String name = standardInput ? "standard input" : path.toString();
        if (Files.isDirectory(path)) {
            throw new BadInputException(name + ": is a directory, not a file");
        }
        // A file's channel cannot serve a pipe on every JDK.
        return read(
                name,
                () -> standardInput
                        ? System.in
                        : Files.isRegularFile(path) || !Files.exists(path)
                                ? Files.newInputStream(path)
                                : new FileInputStream(path.toFile()),
                !standardInput && Files.isRegularFile(path) ? path : null,
                use);
    }

    @FunctionalInterface
    public interface Opening {
        InputStream open() throws IOException;
    }

    public static <T> T read(String name, Opening opening, Use<T> use) {
        return read(name, opening, null, use);
    }

    private static <T> T read(String name, Opening opening, @Nullable Path path, Use<T> use) {
        try (InputStream raw = opening.open();
                Source source = new Source(name, raw, path)) {
            return use.apply(source);
        } catch (NoSuchFileException missing) {
            throw new BadInputException(name + ": no such file");
        } catch (AccessDeniedException denied) {
            throw new BadInputException(name + ": permission denied");
        } catch (IOException failure) {
            throw unreadable(name, failure);
        } catch (UncheckedIOException failure) {
            throw unreadable(name, Objects.requireNonNull(failure.getCause()));
        } catch (Unreadable changed) {
            throw new BadInputException(String.valueOf(changed.getMessage()));
        } catch (OutOfMemoryError full) {
            throw new BadInputException(name + ": does not fit in the "
                    + size(Runtime.getRuntime().maxMemory()) + " of memory that Java may use");
        }
    }

    private static BadInputException unreadable(String name, IOException failure) {
        return new BadInputException(name
                + (failure instanceof EOFException
                        ? ": the file is cut off"
                        : ": cut off, damaged or unreadable (" + failure.getMessage() + ")"));
    }

    /** Apart, so that its libraries are loaded only for files that need them. */
    private static final class RareCodecs {
        static InputStream open(InputStream stream, boolean bzip) throws IOException {
            return bzip ? new BZip2CompressorInputStream(stream, true) : new XZCompressorInputStream(stream, true);
        }
    }

    /** Lets {@code use} read the bytes as a file, for a format whose directory is at its end. A pipe or a compressed file is copied first. */
    public <T> T asFile(FileUse<T> use) throws IOException {
        if (file != null) {
            return use.apply(file);
        }
        Path copy = Files.createTempFile(room.scratch(), "reprise", ".tmp");
        copy.toFile().deleteOnExit();
        try {
            try (OutputStream out = Files.newOutputStream(copy)) {
                byte[] chunk = new byte[1 << 20];
                for (long copied = 0, count; (count = bytes.readNBytes(chunk, 0, chunk.length)) > 0; copied += count) {
                    requireRoom(copied / 2.0, "the archive");
                    advanced();
                    out.write(chunk, 0, (int) count);
                }
            }
            return use.apply(copy);
        } finally {
            Files.delete(copy);
        }
    }

    @FunctionalInterface
    public interface FileUse<T> {
        T apply(Path file) throws IOException;
    }

    /** Refuses a part of an archive that is out of all proportion to its packed size. */
    public void requireFinite(long size, long packed) {
        if (size > FREE_BYTES && size / MOST_EXPANSION > packed) {
            throw error("expands without end: " + packed + " bytes would become " + size(size)
                    + "; if that is meant, decompress it first");
        }
    }

    /** Turns whatever a library throws at a damaged file into a message that names it. */
    public <T> T guarded(String format, Callable<T> work) {
        try {
            return work.call();
        } catch (BadInputException own) {
            throw own;
        } catch (NoClassDefFoundError absent) {
            throw error("is " + format + ", whose library is not on the class path; see docs/files.md");
        } catch (Exception | StackOverflowError | AssertionError | InternalError damage) {
            throw error("is " + format + " that is cut off, damaged or of a kind that cannot be read ("
                    + quote(String.valueOf(requireNonNullElse(damage.getMessage(), "no reason given"))
                            .lines()
                            .findFirst()
                            .orElse("")
                            .replaceAll("[\\w.$]+(Exception|Error):? ?", ""))
                    + ")");
        }
    }

    private static InputStream decompressed(InputStream stream) throws IOException {
        byte[] magic = peek(stream, 10);
        if (startsWith(magic, "\u001f\u008b")) {
            return new GZIPInputStream(stream, 1 << 16);
        }
        if (new String(magic, StandardCharsets.ISO_8859_1).matches("(?s)BZh[1-9](1AY&SY|\u0017rE8P.)")) {
            return RareCodecs.open(stream, true);
        }
        return startsWith(magic, "\u00fd7zXZ") ? RareCodecs.open(stream, false) : stream;
    }

    private static byte[] peek(InputStream stream, int count) throws IOException {
        stream.mark(count + 1);
        byte[] first = stream.readNBytes(count);
        stream.reset();
        return first;
    }

    public static boolean startsWith(byte[] data, String latin1) {
        return data.length >= latin1.length()
                && new String(data, 0, latin1.length(), StandardCharsets.ISO_8859_1).equals(latin1);
    }

    public boolean sampleIsWhole() {
        return sample.length < SAMPLE_BYTES;
    }

    public BadInputException error(String cause) {
        return new BadInputException(name + ": " + cause);
    }

    public BadInputException error(long line, String cause) {
        return new BadInputException(name + ", " + unit + " " + line + ": " + cause);
    }

    public Room room() {
        return room;
    }

    public Source within(Room given) {
        room = given;
        return this;
    }

    /** One that is closed with this source at the latest, so that a file which turns out to be bad frees its space. */
    public Scratch scratch() {
        scratches.add(new Scratch(name, room.scratch()));
        return scratches.get(scratches.size() - 1);
    }

    /** The file that holds just these bytes, if they are not from a pipe and not compressed. */
    public Optional<Path> file() {
        return Optional.ofNullable(file);
    }

    /** For a format that has no lines. */
    public void countRows() {
        unit = "row";
    }

    /** Refuses, before anything is allocated, what could never be held. */
    public void requireRoom(double neededBytes, String what) {
        long limit = Runtime.getRuntime().maxMemory();
        if (neededBytes > 0.9 * limit) {
            // Rounded away from each other, so that the two figures never look alike.
            throw error(what + " would need " + size(neededBytes, RoundingMode.UP)
                    + " of memory, but data may take only " + size(0.9 * limit, RoundingMode.DOWN)
                    + ", which is 90% of the " + size(limit) + " that Java may use");
        }
    }

    private static String size(double count) {
        return size(count, RoundingMode.HALF_UP);
    }

    private static String size(double count, RoundingMode rounding) {
        return BigDecimal.valueOf(Math.min(count, Double.MAX_VALUE) / (count < 1e9 ? 1e6 : 1e9))
                        .round(new MathContext(3, rounding))
                        .stripTrailingZeros()
                        .toPlainString()
                + (count < 1e9 ? " MB" : " GB");
    }

    /** A user's text, in quotes and of bounded length, for a message. */
    public static String quote(String text) {
        return "'" + (text.length() > 60 ? text.substring(0, 60) + "..." : text) + "'";
    }

    @Override
    public void close() throws IOException {
        scratches.forEach(Scratch::close);
        bytes.close();
    }
}
