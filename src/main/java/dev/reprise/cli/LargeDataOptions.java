package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options for data that may be larger than memory, and for the covariates that go with it. */
final class LargeDataOptions {
    private static final Pattern SIZE = Pattern.compile("(?i)(\\d{1,19}(?:\\.\\d*)?) ?([KMGT]?)(i?B)?");
    private static final long LEAST_MEMORY = 1 << 10;

    @Option(
            names = "--covariates",
            paramLabel = "FILE",
            description =
                    "A table of columns with no penalty: matched by IID with a .bed file, and otherwise row for row.")
    @Nullable
    String covariates;

    @Option(
            names = "--memory",
            paramLabel = "SIZE",
            description =
                    "The most for the data and what is made of it, as 500M or 8G (default: the heap). A larger matrix is read in blocks.")
    @Nullable
    String memory;

    @Option(
            names = "--scratch",
            paramLabel = "DIR",
            description =
                    "Where text or Parquet that does not fit is kept during the run (default: the temporary directory).")
    @Nullable
    Path scratch;

    private long bytes() {
        if (memory == null) {
            return Runtime.getRuntime().maxMemory();
        }
        Matcher size = SIZE.matcher(memory.strip());
        double bytes = !size.matches()
                ? 0
                : Double.parseDouble(size.group(1))
                        * Math.pow(
                                1024,
                                List.of("", "K", "M", "G", "T")
                                        .indexOf(size.group(2).toUpperCase(Locale.ROOT)));
        if (bytes < LEAST_MEMORY) {
            throw new BadInputException(
                    "--memory takes a size of at least 1K, such as 500M or 8G, not '" + memory + "'");
        }
        return (long) bytes;
    }

    DataReader readWith(DataReader reader, Terminal terminal) {
        long heap = Runtime.getRuntime().maxMemory();
        if (bytes() > 1.1 * heap) {
            terminal.warn("--memory is more than the " + heap / 1_000_000
                    + " MB that Java may use, which is taken instead; raise that with REPRISE_JAVA_OPTS=-Xmx...");
        }
        DataReader limited = (scratch == null ? reader : reader.scratch(scratch)).memory(bytes());
        return covariates == null ? limited : limited.covariates(Path.of(covariates));
    }

    Solver limit(Solver solver) {
        return solver.memory(bytes());
    }
}
