package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Penalized;
import dev.reprise.report.Figures;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The penalties to solve for. */
final class PenaltyOptions {
    /** A comparison's penalty, over the largest. */
    private static final double COMPARED = 0.1;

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

    <T extends Penalized<T>> T apply(T problem) {
        if (lambdas != null && (count != null || ratio != null)) {
            throw new BadInputException(
                    "--lambda gives the penalties, so --lambda-count and --lambda-min-ratio do not apply");
        }
        T listed = lambdas == null ? problem : problem.lambdas(lambdas);
        T counted = count == null ? listed : listed.lambdaCount(count);
        return ratio == null ? counted : counted.lambdaMinRatio(ratio);
    }

    /** A comparison wants one penalty. */
    <T extends Penalized<T>> T compared(T problem, Dataset data, Terminal terminal) {
        if (lambdas != null) {
            return problem;
        }
        double lambda =
                COMPARED * problem.lambdaCount(1).fit(data).fits().get(0).lambda();
        terminal.note("comparing at lambda " + Figures.number(lambda)
                + ", a tenth of the largest; choose another with --lambda");
        return problem.lambdas(lambda);
    }

    <T extends Penalized<T>> Job job(T problem, Dataset data, Terminal terminal, boolean comparing) {
        T stated = comparing ? compared(problem, data, terminal) : problem;
        return new Job.OnData(data, solver -> stated.solver(solver).fit(data));
    }
}
