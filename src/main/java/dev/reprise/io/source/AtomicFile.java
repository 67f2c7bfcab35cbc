package dev.reprise.io.source;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.SplittableRandom;

/** Writes a file so that it is either whole and new, or as it was. */
public final class AtomicFile {
    /** Writes a file's bytes. */
    @FunctionalInterface
    public interface Content {
        void writeTo(OutputStream out) throws IOException;
    }

    /** Writes a file that exists, and is empty. */
    @FunctionalInterface
    public interface Filling {
        void fill(Path draft) throws IOException;
    }

    private AtomicFile() {}

    /** Fails now if {@link #write} would, so that no solve is wasted. */
    public static void check(Path file) {
        attempt(file, draft -> {}, false);
    }

    public static void write(Path file, Content content) {
        fill(file, draft -> {
            try (OutputStream out = new BufferedOutputStream(Files.newOutputStream(draft))) {
                content.writeTo(out);
            }
        });
    }

    public static void fill(Path file, Filling content) {
        attempt(file, content, true);
    }

    private static void attempt(Path file, Filling content, boolean replace) {
        try {
            Path target = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
            if (Files.exists(target) && !Files.isRegularFile(target)) {
                throw new IOException("it is not a regular file");
            }
            if (Files.exists(target) && !Files.isWritable(target)) {
                throw new AccessDeniedException(file.toString());
            }
            Path draft =
                    target.resolveSibling(".reprise-" + Long.toHexString(new SplittableRandom().nextLong()) + ".tmp");
            try {
                try (FileChannel channel =
                        FileChannel.open(draft, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
                    content.fill(draft);
                    channel.force(true);
                } catch (UncheckedIOException wrapped) {
                    throw requireNonNull(wrapped.getCause());
                }
                if (replace) {
                    replace(draft, target);
                }
            } finally {
                Files.deleteIfExists(draft);
            }
        } catch (IOException failure) {
            throw new BadInputException(file + ": cannot be written: " + cause(failure));
        }
    }

    static String cause(IOException failure) {
        return failure instanceof NoSuchFileException
                ? "its directory does not exist"
                : failure instanceof AccessDeniedException
                        ? "permission denied"
                        : failure instanceof java.nio.file.FileSystemException known && known.getReason() != null
                                ? known.getReason()
                                : String.valueOf(failure.getMessage());
    }

    private static void replace(Path draft, Path target) throws IOException {
        if (Files.exists(target)
                && target.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Files.setPosixFilePermissions(draft, Files.getPosixFilePermissions(target));
        }
        Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE, StandardCopyOption.REPLACE_EXISTING);
    }
}
