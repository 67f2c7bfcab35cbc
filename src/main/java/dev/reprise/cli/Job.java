package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.io.ResultWriter;
import dev.reprise.io.ScoreFile;
import dev.reprise.report.FitReport;
import dev.reprise.report.GroupSummary;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A problem with its data in memory. */
interface Job {
    Result solve(Solver solver);

    /** The same, for people, who also want to know how good the model is. */
    default Result assess(Solver solver) {
        return solve(solver);
    }

    /** What has been said of the data while it was read. */
    default List<String> said() {
        return List.of();
    }

    /** Such as "lasso on 442 rows and 10 columns". */
    String title(Result result);

    String table(Result result);

    String page(Result result);

    /** Fails now if its result could not be written there. */
    default void checkOut(Path out) {}

    default void write(Result result, ResultWriter writer, Path out) {
        writer.write(out);
    }

    /** What else the user should hear of a result. */
    default List<String> remarks(Result result) {
        return List.of();
    }

    /** A problem on a matrix. */
    record OnData(Dataset data, BiFunction<Solver, Boolean, Result> problem) implements Job {
        OnData(Dataset data, Function<Solver, Result> problem) {
            this(data, (solver, assessed) -> problem.apply(solver));
        }

        @Override
        public Result assess(Solver solver) {
            return problem.apply(solver, true);
        }

        @Override
        public void checkOut(Path out) {
            if (ScoreFile.isNamed(out)) {
                ScoreFile.requireVariants(data.encoding(), out);
                BadInputException.require(
                        data.encoding().by().isEmpty(), out + ": a score file holds one model, but --by makes many");
            }
        }

        @Override
        public List<String> said() {
            return data.notes();
        }

        @Override
        public Result solve(Solver solver) {
            return problem.apply(solver, false);
        }

        @Override
        public String title(Result result) {
            return result.problem() + " on " + data.rows() + " rows and " + data.columns()
                    + (data.columns() == 1 ? " column" : " columns");
        }

        private static GroupSummary summary(Result result) {
            return new GroupSummary(result, "--table or --out");
        }

        @Override
        public String table(Result result) {
            return result.hasManyModels() ? summary(result).text() : ResultTable.render(result, data.deviations());
        }

        @Override
        public String page(Result result) {
            return result.hasManyModels()
                    ? summary(result).page(title(result))
                    : FitReport.render(result, data, title(result));
        }
    }
}
