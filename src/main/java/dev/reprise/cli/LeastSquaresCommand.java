package dev.reprise.cli;

import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code reprise lstsq}. */
@Command(
        name = "lstsq",
        description = "Solve least squares, for one right-hand side or many.",
        footer = {
            "",
            "Examples:",
            "  reprise lstsq houses.csv --target price --intercept",
            "  reprise lstsq A.mtx --rhs B.npy --ridge 0.1 --out X.npy",
            "  reprise lstsq A.npy --rhs b.npy --method fista --restart dynamic --plain"
        })
final class LeastSquaresCommand extends SolveCommand {
    @Mixin
    LeastSquaresOptions options;

    @Override
    ProblemOptions options() {
        return options;
    }
}
