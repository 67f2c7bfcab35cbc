package dev.reprise.cli;

import dev.reprise.fit.StandardErrors;
import dev.reprise.io.DataReader;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that give each row a weight, an offset, a group, an effect or a cluster. */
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
            names = "--exposure",
            paramLabel = "NAME",
            description = "A column, or a file, whose logarithm is the offset.")
    @Nullable
    String exposure;

    @Option(
            names = "--by",
            split = ",",
            paramLabel = "NAME",
            description = "A table's columns of labels: fit a model for each group of rows.")
    String @Nullable [] by;

    @Option(
            names = "--absorb",
            split = ",",
            paramLabel = "NAME",
            description =
                    "A table's columns whose levels each get a fixed effect; A:B is their pairs. For lstsq, lasso and poisson.")
    String @Nullable [] absorbed;

    @Option(
            names = "--se",
            paramLabel = "classical|robust",
            description = "Give standard errors, for a fit with no penalty.")
    @Nullable
    StandardErrors errors;

    @Option(
            names = "--cluster",
            split = ",",
            paramLabel = "NAME",
            description = "Cluster the standard errors by one or two of a table's columns.")
    String @Nullable [] clusters;

    DataReader readWith(DataReader reader) {
        DataReader grouped = by == null ? reader : reader.by(by);
        grouped = absorbed == null ? grouped : grouped.absorb(absorbed);
        grouped = clusters == null ? grouped : grouped.cluster(clusters);
        DataReader weighted = weights == null ? grouped : grouped.weights(weights);
        weighted = exposure == null ? weighted : weighted.exposure(exposure);
        return offset == null ? weighted : weighted.offset(offset);
    }
}
