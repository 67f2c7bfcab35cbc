package dev.reprise.cli;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import java.util.function.BiFunction;
import picocli.CommandLine.Option;

/** The options of {@code lstsq}. */
final class LeastSquaresOptions implements ProblemOptions {
    @Option(names = "--intercept", description = "Fit an intercept.")
    boolean intercept;

    @Option(names = "--ridge", paramLabel = "R", description = "Add R |x|^2 / 2.")
    double ridge;

    @Override
    public BiFunction<Dataset, Solver, Result> problem() {
        LeastSquares stated = LeastSquares.defaults().intercept(intercept).ridge(ridge);
        return (data, solver) -> stated.solver(solver).fit(data);
    }
}
