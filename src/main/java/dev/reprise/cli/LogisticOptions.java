package dev.reprise.cli;

import dev.reprise.fit.Logistic;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The options of {@code logistic}. */
@Command(
        description = "Fit a penalised logistic regression to two classes, named by numbers or words.",
        footer = {
            "",
            "Examples:",
            "  reprise logistic mail.csv --target kind --cv 10 --out model.json",
            "  reprise logistic words.svm --lambda 0.01"
        })
final class LogisticOptions extends RegressionOptions {
    @Option(
            names = "--positive",
            paramLabel = "LABEL",
            description = "The positive class (default: the larger number, or the later word).")
    @Nullable
    String positive;

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(
                positive == null ? Logistic.defaults() : Logistic.defaults().positive(positive), terminal, comparing);
    }
}
