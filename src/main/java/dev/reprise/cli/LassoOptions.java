package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options of {@code lasso}. */
final class LassoOptions implements ProblemOptions {
    @Option(
            names = "--lambda",
            split = ",",
            paramLabel = "A",
            description = "These penalties, in this order (default: a path).")
    double @Nullable [] lambdas;

    @Option(names = "--lambda-count", paramLabel = "N", description = "Penalties on the path (default: 100).")
    @Nullable
    Integer count;

    @Option(
            names = "--lambda-min-ratio",
            paramLabel = "R",
            description = "The path's last penalty over its first (default: 1e-4; 1e-2 if rows < columns).")
    @Nullable
    Double ratio;

    @Option(names = "--no-standardize", description = "Penalise the coefficients in the data's own units.")
    boolean noStandardize;

    @Option(names = "--no-intercept", description = "Fit no intercept.")
    boolean noIntercept;

    @Override
    public BiFunction<Dataset, Solver, Result> problem() {
        if (lambdas != null && (count != null || ratio != null)) {
            throw new BadInputException(
                    "--lambda gives the penalties, so --lambda-count and --lambda-min-ratio do not apply");
        }
        Lasso lasso = Lasso.defaults().standardize(!noStandardize).intercept(!noIntercept);
        lasso = lambdas == null ? lasso : lasso.lambdas(lambdas);
        lasso = count == null ? lasso : lasso.lambdaCount(count);
        Lasso stated = ratio == null ? lasso : lasso.lambdaMinRatio(ratio);
        return (data, solver) -> stated.solver(solver).fit(data);
    }
}
