package dev.reprise.cli;

import dev.reprise.fit.Logistic;
import picocli.CommandLine.Command;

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
    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(Logistic.defaults(), terminal, comparing);
    }
}
