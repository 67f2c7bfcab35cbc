package dev.reprise.cli;

import dev.reprise.io.DataReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give each row a weight or an offset. */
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

    DataReader readWith(DataReader reader) {
        DataReader weighted = weights == null ? reader : reader.weights(weights);
        return offset == null ? weighted : weighted.offset(offset);
    }
}
