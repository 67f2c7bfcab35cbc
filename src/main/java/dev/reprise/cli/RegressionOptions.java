package dev.reprise.cli;

import dev.reprise.fit.Logistic;
import dev.reprise.fit.Regression;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that {@code lasso} and {@code logistic} share. */
abstract class RegressionOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Mixin
    PenaltyOptions penalties;

    @Option(
            names = "--l1-ratio",
            paramLabel = "RHO",
            description = "1 for the LASSO (default), 0 for ridge, or between.")
    double l1Ratio = 1;

    @Option(names = "--no-standardize", description = "Penalise the coefficients in the data's own units.")
    boolean noStandardize;

    @Option(names = "--no-intercept", description = "Fit no intercept.")
    boolean noIntercept;

    @Option(names = "--weights", paramLabel = "NAME", description = "A column, or a file with one weight a row.")
    @Nullable
    String weights;

    @Option(
            names = "--penalty-factors",
            paramLabel = "FACTORS",
            description = "Each column's share of the penalty: a number, a list or a file.")
    String factors = "1";

    @Mixin
    BoundOptions bounds;

    @Mixin
    FoldOptions folds;

    @Override
    public List<Path> inputs() {
        return data.inputs(weights, folds.given, factors, bounds.lower, bounds.upper);
    }

    <T extends Regression<T>> Job read(T defaults, Terminal terminal, boolean comparing) {
        T problem = penalties
                .apply(defaults)
                .l1Ratio(l1Ratio)
                .standardize(!noStandardize)
                .intercept(!noIntercept)
                .penaltyFactors(NumberList.of("--penalty-factors", factors))
                .lower(bounds.lower())
                .upper(bounds.upper())
                .seed(folds.seed);
        problem = folds.count == null ? problem : problem.crossValidate(folds.count);
        DataReader reader = data.reader(terminal::note).accepting(defaults instanceof Logistic, false);
        reader = weights == null ? reader : reader.weights(weights);

        return penalties.job(problem, folds.readWith(reader).read(data.file), terminal, comparing);
    }
}
