package dev.reprise.cli;

import dev.reprise.cli.text.NumberList;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Regression;
import dev.reprise.io.DataReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that the regressions share. */
abstract class RegressionOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Mixin
    PenaltyOptions penalties;

    @Option(
            names = "--l1-ratio",
            split = ",",
            paramLabel = "RHO",
            description = "1 for the LASSO (default), 0 for ridge, or between. Cross-validation chooses among several.")
    double @Nullable [] l1Ratios;

    @Option(names = "--no-standardize", description = "Penalise the coefficients in the data's own units.")
    boolean noStandardize;

    @Option(names = "--no-intercept", description = "Fit no intercept.")
    boolean noIntercept;

    @Mixin
    RowOptions rows;

    @Option(
            names = "--penalty-factors",
            paramLabel = "FACTORS",
            description = "Each column's share of the penalty: a number, a list or a file.")
    String factors = "1";

    @Option(
            names = "--unpenalized",
            split = ",",
            paramLabel = "NAME",
            description = "A table's columns that get no penalty.")
    String[] unpenalized = {};

    @Option(
            names = "--groups",
            paramLabel = "LABELS",
            description =
                    "Columns that enter together: a label for each, as a list or a file; or columns, for each text column's indicators.")
    @Nullable
    String groups;

    @Option(names = "--joint", description = "A column enters for all the targets, or classes, at once.")
    boolean joint;

    @Mixin
    BoundOptions bounds;

    @Mixin
    FoldOptions folds;

    @Option(
            names = "--max-nonzeros",
            paramLabel = "N",
            description = "End a path after the first fit with more than N non-zeros.")
    @Nullable
    Integer mostNonZeros;

    @Mixin
    LargeDataOptions large;

    @Option(
            names = "--cv-measure",
            paramLabel = "NAME",
            description = "One of: ${COMPLETION-CANDIDATES} (default: deviance).")
    CrossValidation.Measure measure = CrossValidation.Measure.DEVIANCE;

    @Override
    public List<Path> inputs() {
        return data.inputs(
                rows.weights,
                rows.offset,
                rows.exposure,
                groups,
                folds.given,
                folds.validation,
                large.covariates,
                factors,
                bounds.lower,
                bounds.upper);
    }

    /** With what only this command reads. */
    DataReader readWith(DataReader reader) {
        return reader;
    }

    <T extends Regression<T>> Job read(T defaults, Terminal terminal, boolean comparing) {
        T problem = penalties
                .apply(defaults)
                .l1Ratios(l1Ratios == null ? new double[] {1} : l1Ratios)
                .joint(joint)
                .unpenalized(unpenalized)
                .measure(measure)
                .standardize(!noStandardize)
                .intercept(!noIntercept)
                .penaltyFactors(NumberList.of("--penalty-factors", factors))
                .lower(bounds.lower())
                .upper(bounds.upper())
                .seed(folds.seed(terminal));
        problem = folds.count == null ? problem : problem.crossValidate(folds.count);
        problem = folds.inTime == null ? problem : problem.timeFolds(folds.inTime);
        problem = folds.resamples == null ? problem : problem.bootstrap(folds.resamples);
        BadInputException.require(
                !comparing || rows.by == null && folds.inTime == null && folds.resamples == null,
                "compare takes no --by, --time-folds or --bootstrap");
        problem = rows.errors == null ? problem : problem.standardErrors(rows.errors);
        problem = mostNonZeros == null ? problem : problem.maxNonZeros(mostNonZeros);
        DataReader reader = large.readWith(data.reader(terminal), terminal)
                .accepting(defaults.takesWords(), false)
                .refusing(defaults::refusal);
        Dataset set = terminal.read(readWith(folds.readWith(rows.readWith(reader))), data.file);
        problem = groups == null
                ? problem
                : groups.equals("columns") ? problem.groupTextColumns() : problem.groups(labels(groups, set.columns()));
        T stated = comparing ? penalties.compared(problem, set, terminal) : problem;
        return new Job.OnData(
                set,
                (solver, assessed) ->
                        stated.assess(assessed).solver(large.limit(solver)).fit(set));
    }

    /** A file may start with a heading. */
    private static List<String> labels(String given, int columns) {
        boolean file = !given.contains(",") && Files.exists(Path.of(given))
                || given.length() < 200 && Files.isRegularFile(Path.of(given));
        if (!file && !given.contains(",") && columns > 1) {
            throw new BadInputException(
                    "--groups takes a list, a file or the word columns, and '" + given + "' is none of these");
        }
        List<String> labels = file
                ? DataReader.defaults().readLabels(Path.of(given))
                : Arrays.stream(given.split(",", -1)).map(String::strip).toList();
        return file && labels.size() == columns + 1 && labels.get(0).matches("(?i)groups?|labels?")
                ? labels.subList(1, labels.size())
                : labels;
    }
}
