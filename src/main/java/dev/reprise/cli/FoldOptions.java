package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.DataReader;
import java.util.Objects;
import java.util.stream.Stream;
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

    @Option(
            names = "--validation",
            paramLabel = "NAME",
            description = "A column or a file: rows marked 1 are held out, and choose the penalty.")
    @Nullable
    String validation;

    @Option(
            names = "--time-folds",
            paramLabel = "K",
            description = "Choose the penalty on K folds in the rows' order, each judged on the rows that follow it.")
    @Nullable
    Integer inTime;

    @Option(
            names = "--bootstrap",
            paramLabel = "N",
            description = "Also fit N resamples of the rows, for each coefficient's spread.")
    @Nullable
    Integer resamples;

    @Option(names = "--seed", paramLabel = "N", description = "What draws the folds and the resamples (default: 0).")
    @Nullable
    Long seed;

    boolean asksForMore() {
        return Stream.of(count, given, validation, inTime, resamples).anyMatch(Objects::nonNull);
    }

    long seed(Terminal terminal) {
        if (seed != null && (count == null || given != null) && resamples == null) {
            terminal.warn("--seed is unused, since it only draws the folds of --cv and the resamples of --bootstrap");
        }
        return seed == null ? 0 : seed;
    }

    DataReader readWith(DataReader reader) {
        if (inTime != null && (given != null || count != null || validation != null)) {
            throw new BadInputException(
                    "--time-folds chooses the penalty, so it takes no --cv, --folds or --validation");
        }
        if (validation != null && (given != null || count != null)) {
            throw new BadInputException("--validation chooses the penalty, so it takes no --cv and no --folds");
        }
        return validation != null ? reader.validation(validation) : given == null ? reader : reader.folds(given);
    }
}
