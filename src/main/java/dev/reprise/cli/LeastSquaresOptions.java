package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.LeastSquares;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.util.List;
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

    @Mixin
    RowOptions rows;

    @Mixin
    BoundOptions bounds;

    @Mixin
    FoldOptions folds;

    @Override
    public List<Path> inputs() {
        return data.inputs(rows.weights, rows.offset, ridges, folds.given, bounds.lower, bounds.upper);
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        double[] listed = NumberList.of("--ridge", ridges);
        if (comparing && (listed.length > 1 || folds.count != null || folds.given != null)) {
            throw new BadInputException("compare takes one ridge, and no folds");
        }
        LeastSquares stated = LeastSquares.defaults()
                .seed(folds.seed(terminal))
                .intercept(intercept)
                .ridges(listed)
                .lower(bounds.lower())
                .upper(bounds.upper());
        LeastSquares problem = folds.count == null ? stated : stated.crossValidate(folds.count);
        DataReader reader = folds.readWith(data.reader(terminal).accepting(false, false));
        Dataset set = rows.readWith(reader).read(data.file);
        return new Job.OnData(set, solver -> problem.solver(solver).fit(set));
    }
}
