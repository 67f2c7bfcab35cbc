package dev.reprise;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Public data sets that lie beside the checkout. A test that needs them is skipped without them. */
public final class Shared {
    private Shared() {}

    public static Path data(String name) {
        Path root = Path.of("..", "shared", "data");
        assumeTrue(Files.isDirectory(root), "needs the public data sets in " + root);
        return root.resolve(name);
    }

    /** The rows of a tab-separated file, without its header. */
    public static List<String[]> rows(String name) throws IOException {
        return Files.readAllLines(data(name)).stream()
                .skip(1)
                .map(line -> line.split("\t"))
                .toList();
    }
}
