package dev.reprise.cli;

import dev.reprise.fit.Quantile;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code quantile}. */
@Command(
        description = "Fit a penalised quantile regression: the median, or several quantiles at once.",
        footer = {"", "Examples:", "  reprise quantile houses.csv --target price --quantile 0.1,0.5,0.9 --cv 5"})
final class QuantileOptions extends RegressionOptions {
    @Option(
            names = "--quantile",
            split = ",",
            paramLabel = "TAU",
            description = "Each above 0 and below 1 (default: 0.5).")
    double @Nullable [] quantiles;

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(
                quantiles == null ? Quantile.defaults() : Quantile.defaults().quantiles(quantiles),
                terminal,
                comparing);
    }
}
