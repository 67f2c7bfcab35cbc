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
    long seed;

    DataReader readWith(DataReader reader) {
        return given == null ? reader : reader.folds(given);
    }
}
