package dev.reprise.cli;

import dev.reprise.fit.LogLinear;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code tweedie}. */
@Command(
        description = "Fit a penalised Tweedie regression to sums of claims, of which many are 0.",
        footer = {"", "Examples:", "  reprise tweedie policies.csv --target cost --power 1.5 --exposure years --cv 10"})
final class TweedieOptions extends RegressionOptions {
    @Option(
            names = "--power",
            paramLabel = "P",
            required = true,
            description = "The variance is this power of the mean: above 1 and below 2.")
    double power;

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(LogLinear.tweedie(power), terminal, comparing);
    }
}
