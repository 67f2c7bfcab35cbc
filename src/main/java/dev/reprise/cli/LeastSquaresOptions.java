package dev.reprise.cli;

import dev.reprise.cli.text.NumberList;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.LeastSquares;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code lstsq}. */
@Command(
        description = "Solve least squares, for one right-hand side or many.",
        footer = {
            "",
            "Examples:",
            "  reprise lstsq houses.csv --target price --intercept",
            "  reprise lstsq wages.csv --target wage --absorb worker,year --cluster worker",
            "  reprise lstsq A.mtx --rhs B.npy --ridge 0.1 --out X.npy",
            "  reprise lstsq A.npy --rhs b.npy --ridge 0.1,1,10 --cv 10",
            "  reprise lstsq A.npy --rhs b.npy --nonnegative"
        })
final class LeastSquaresOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Option(names = "--intercept", description = "Fit an intercept.")
    boolean intercept;

    @Option(
            names = "--ridge",
            paramLabel = "R[,R...]",
            description = "Add R |x|^2 / 2. A list, or a file, gives a fit for each.")
    String ridges = "0";

    @Option(names = "--rolling", paramLabel = "N", description = "Fit a model for each run of N rows.")
    @Nullable
    Integer window;

    @Mixin
    RowOptions rows;

    @Mixin
    BoundOptions bounds;

    @Mixin
    FoldOptions folds;

    @Mixin
    LargeDataOptions large;

    @Override
    public List<Path> inputs() {
        return data.inputs(
                rows.weights,
                rows.offset,
                rows.exposure,
                ridges,
                folds.given,
                folds.validation,
                large.covariates,
                bounds.lower,
                bounds.upper);
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        double[] listed = NumberList.of("--ridge", ridges);
        if (comparing && (listed.length > 1 || folds.asksForMore() || window != null || rows.by != null)) {
            throw new BadInputException("compare takes one ridge, and no folds, resamples, groups or windows");
        }
        LeastSquares stated = LeastSquares.defaults()
                .seed(folds.seed(terminal))
                .intercept(intercept)
                .ridges(listed)
                .lower(bounds.lower())
                .upper(bounds.upper());
        stated = folds.inTime == null ? stated : stated.timeFolds(folds.inTime);
        stated = folds.resamples == null ? stated : stated.bootstrap(folds.resamples);
        stated = rows.errors == null ? stated : stated.standardErrors(rows.errors);
        stated = window == null ? stated : stated.rolling(window);
        LeastSquares problem = folds.count == null ? stated : stated.crossValidate(folds.count);
        DataReader reader =
                folds.readWith(large.readWith(data.reader(terminal), terminal).accepting(false, false));
        Dataset set = terminal.read(rows.readWith(reader), data.file);
        return new Job.OnData(set, solver -> problem.solver(large.limit(solver)).fit(set));
    }
}
