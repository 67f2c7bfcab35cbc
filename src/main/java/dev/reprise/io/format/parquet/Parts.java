package dev.reprise.io.format.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLDecoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * The files that make up a table.
 *
 * @param keyKinds what the table's own records say of the columns that it is split by
 */
public record Parts(Path root, List<Part> all, Map<String, Declaration.Kind> keyKinds) {
    public static Parts ofFile(Path file) {
        return new Parts(file, List.of(new Part(file, Map.of())), Map.of());
    }

    /** A folder named {@code key=value} gives that column to the parts in it. */
    public static Parts ofFolder(Source source, Path folder) throws IOException {
        if (Files.isDirectory(folder.resolve(".hoodie"))) {
            throw source.error(
                    "is a Hudi table, whose old parts only '.hoodie' tells apart; export it as plain Parquet");
        }
        Parts parts = Files.isDirectory(folder.resolve(DeltaLog.FOLDER))
                ? DeltaLog.currentParts(source, folder)
                : new Parts(folder, listed(source, folder), Map.of());
        for (Part part : parts.all) {
            if (!Files.isRegularFile(part.file())) {
                throw source.error("its part " + parts.nameOf(part) + " is missing, or is a link to nothing");
            }
            try (InputStream in = Files.newInputStream(part.file())) {
                if (!Source.startsWith(in.readNBytes(4), "PAR1")) {
                    throw source.error("is a directory, and " + parts.nameOf(part)
                            + " in it is not a Parquet part; name one file");
                }
            }
        }
        if (parts.all.isEmpty()) {
            throw source.error("is a directory with no Parquet part in it; name a file");
        }
        return parts;
    }

    String nameOf(Part part) {
        return Source.quote(root.relativize(part.file()).toString());
    }

    /** Links are followed last, and a file or a folder that two names lead to counts once. */
    private static List<Part> listed(Source source, Path folder) throws IOException {
        List<Part> found = new ArrayList<>();
        Set<Path> seen = new HashSet<>();
        Deque<Path> waiting = new ArrayDeque<>(List.of(folder));
        while (!waiting.isEmpty()) {
            Path next = waiting.remove();
            if (Files.exists(next) && !seen.add(next.toRealPath())) {
                continue;
            }
            if (!Files.isDirectory(next)) {
                found.add(new Part(next, keys(folder.relativize(next))));
            } else if (Files.isDirectory(next.resolve(DeltaLog.FOLDER))) {
                throw source.error("holds the table "
                        + Source.quote(folder.relativize(next).toString()) + ", which has a " + DeltaLog.FOLDER
                        + " of its own; name that folder");
            } else {
                // Spark and Arrow mark what is not a part with a leading point or underscore.
                try (Stream<Path> inside = Files.list(next)) {
                    inside.filter(path -> !path.getFileName().toString().matches("(?s)\\..*|_[^=]*"))
                            .sorted()
                            .forEach(path -> {
                                if (Files.isSymbolicLink(path)) {
                                    waiting.addLast(path);
                                } else {
                                    waiting.addFirst(path);
                                }
                            });
                }
            }
        }
        found.sort(Comparator.comparing(Part::file));
        return found;
    }

    private static Map<String, String> keys(Path relative) {
        Map<String, String> keys = new LinkedHashMap<>();
        for (int k = 0; k < relative.getNameCount() - 1; k++) {
            String[] pair = relative.getName(k).toString().split("=", 2);
            if (pair.length == 2) {
                keys.put(decoded(pair[0]), pair[1].matches("__HIVE_DEFAULT_PARTITION__|NULL") ? "" : decoded(pair[1]));
            }
        }
        return keys;
    }

    /** Only a per cent sign with two hexadecimal digits is an escape. */
    static String decoded(String name) {
        return URLDecoder.decode(name.replaceAll("%(?!\\p{XDigit}{2})", "%25").replace("+", "%2B"), UTF_8);
    }
}
