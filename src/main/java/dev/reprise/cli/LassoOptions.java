package dev.reprise.cli;

import dev.reprise.fit.Lasso;
import picocli.CommandLine.Command;

/** The options of {@code lasso}. */
@Command(
        description = "Fit the LASSO, the elastic net or ridge: at one penalty, a list, or a whole path.",
        footer = {
            "",
            "Examples:",
            "  reprise lasso houses.csv --target price",
            "  reprise lasso houses.csv --target price --cv 10 --out model.json --report fit.html",
            "  reprise lasso words.svm.gz --lambda 0.5,0.1 --l1-ratio 0.5 --json"
        })
final class LassoOptions extends RegressionOptions {
    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return read(Lasso.defaults(), terminal, comparing);
    }
}
