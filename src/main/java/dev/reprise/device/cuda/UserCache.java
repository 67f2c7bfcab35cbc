package dev.reprise.device.cuda;

import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Small files that later runs may reuse. A cache that is damaged or cannot be written only costs time. */
public final class UserCache {
    static final int MOST_REMEMBERED = 256;

    /** Entries that have been read, by their files and those files' sizes and times. */
    private static final Map<List<?>, byte[]> REMEMBERED = new ConcurrentHashMap<>();

    private UserCache() {}

    static Path folder() {
        String given = System.getProperty("reprise.cache");
        String base = System.getenv("XDG_CACHE_HOME");
        String home = Objects.requireNonNullElse(System.getenv("HOME"), System.getProperty("user.home", "."));
        return given != null
                ? Path.of(given)
                : (base == null || base.isEmpty() ? Path.of(home, ".cache") : Path.of(base)).resolve("reprise");
    }

    /** A name that stands for a text. */
    public static String key(String text) {
        try {
            return HexFormat.of()
                    .formatHex(
                            MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8)), 0, 12);
        } catch (NoSuchAlgorithmException impossible) {
            throw new AssertionError(impossible);
        }
    }

    /** The entry, or nothing if it is absent or fails its checksum. */
    public static Optional<byte[]> read(String name) {
        try (InputStream in = new GZIPInputStream(Files.newInputStream(folder().resolve(name + ".gz")))) {
            return Optional.of(in.readAllBytes());
        } catch (IOException absent) {
            return Optional.empty();
        }
    }

    /** As {@link #read}, from memory while the file has not changed. */
    static Optional<byte[]> readOnce(String name) {
        File file = folder().resolve(name + ".gz").toFile();
        if (REMEMBERED.size() > MOST_REMEMBERED) {
            REMEMBERED.clear();
        }
        return Optional.ofNullable(REMEMBERED.computeIfAbsent(
                List.of(file, file.length(), file.lastModified()),
                unused -> read(name).orElse(null)));
    }

    /** Whether any entry's name ends so. */
    public static boolean hasAny(String ending) {
        String[] names = folder().toFile().list((folder, name) -> name.endsWith(ending + ".gz"));
        return names != null && names.length > 0;
    }

    public static void write(String name, byte[] bytes) {
        try {
            ByteArrayOutputStream packed = new ByteArrayOutputStream();
            try (OutputStream out = new GZIPOutputStream(packed)) {
                out.write(bytes);
            }
            replace(Files.createDirectories(folder()).resolve(name + ".gz"), packed.toByteArray());
        } catch (IOException unwritable) {
            System.getLogger("dev.reprise").log(System.Logger.Level.DEBUG, "not cached", unwritable);
        }
    }

    static void replace(Path file, byte[] bytes) throws IOException {
        Path draft = file.resolveSibling(UUID.randomUUID() + ".tmp");
        try {
            Files.move(Files.write(draft, bytes, StandardOpenOption.CREATE_NEW), file, StandardCopyOption.ATOMIC_MOVE);
        } finally {
            Files.deleteIfExists(draft);
        }
    }
}
