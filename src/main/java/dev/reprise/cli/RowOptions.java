package dev.reprise.cli;

import dev.reprise.io.DataReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give each row a weight, an offset or a group. */
final class RowOptions {
    @Option(names = "--weights", paramLabel = "NAME", description = "A column, or a file with one weight a row.")
    @Nullable
    String weights;

    @Option(
            names = "--offset",
            paramLabel = "NAME",
            description = "A known part of the predictor: a column, or a file with one number a row.")
    @Nullable
    String offset;

    @Option(
            names = "--by",
            split = ",",
            paramLabel = "NAME",
            description = "A table's columns of labels: fit a model for each group of rows.")
    String @Nullable [] by;

    DataReader readWith(DataReader reader) {
        DataReader grouped = by == null ? reader : reader.by(by);
        DataReader weighted = weights == null ? grouped : grouped.weights(weights);
        return offset == null ? weighted : weighted.offset(offset);
    }
}
