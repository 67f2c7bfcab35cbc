package dev.reprise.cli;

import dev.reprise.io.DataReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that ask for cross-validation. */
final class FoldOptions {
    @Option(names = "--cv", paramLabel = "K", description = "Choose the penalty by K-fold cross-validation.")
    @Nullable
    Integer count;

    @Option(
            names = "--folds",
            paramLabel = "NAME",
            description = "The folds: a column, or a file with one number a row.")
    @Nullable
    String given;

    @Option(names = "--seed", paramLabel = "N", description = "What draws the folds (default: 0).")
    @Nullable
    Long seed;

    long seed(Terminal terminal) {
        if (seed != null && (count == null || given != null)) {
            terminal.warn("--seed is unused, since it only draws the folds of --cv");
        }
        return seed == null ? 0 : seed;
    }

    DataReader readWith(DataReader reader) {
        return given == null ? reader : reader.folds(given);
    }
}
