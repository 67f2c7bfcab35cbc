package dev.reprise.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code reprise lasso}. */
@Command(
        name = "lasso",
        description = "Fit the LASSO at one penalty, a list, or a whole path.",
        footer = {
            "",
            "Examples:",
            "  reprise lasso houses.csv --target price",
            "  reprise lasso houses.csv --target price --lambda 0.5,0.1 --json",
            "  reprise lasso words.svm.gz --out path.json"
        })
final class LassoCommand extends SolveCommand {
    @Mixin
    LassoOptions options;

    @Override
    ProblemOptions options() {
        return options;
    }
}
