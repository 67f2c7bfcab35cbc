package dev.reprise.cli;

import dev.reprise.fit.Algorithm;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.io.ResultWriter;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParentCommand;

/** What every solving command does: read, solve, write, and say how it went. */
abstract class SolveCommand implements Callable<Integer> {
    @ParentCommand
    Reprise reprise;

    @Mixin
    DataOptions data;

    @Mixin
    SolverOptions limits;

    @Option(names = "--method", paramLabel = "NAME", description = "One of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    Algorithm method;

    @Option(names = "--restart", paramLabel = "NAME", description = "One of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    Restart restart;

    @Option(
            names = "--plain",
            description = "The method and scheme as published: no working set, preconditioning or polish.")
    boolean plain;

    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Option(
            names = "--out",
            paramLabel = "FILE",
            description = "Write the result (.json), or its coefficients (.csv, .npy).")
    @Nullable
    Path out;

    @Option(names = "--repeat", paramLabel = "N", description = "Solve N times from nothing, and report the fastest.")
    int repeat = 1;

    abstract ProblemOptions options();

    @Override
    public Integer call() {
        Terminal terminal = reprise.terminal;
        if (repeat < 1) {
            throw new BadInputException("--repeat must be at least 1, not " + repeat);
        }
        BiFunction<Dataset, Solver, Result> problem = options().problem();
        Solver solver = limits.solver().plain(plain);
        solver = method == null ? solver : solver.method(method);
        solver = restart == null ? solver : solver.restart(restart);
        if (out != null) {
            data.refuseToOverwrite(out);
            ResultWriter.check(out);
        }
        long started = System.nanoTime();
        Dataset set = data.read(terminal);
        double readSeconds = (System.nanoTime() - started) * 1e-9;
        Result result = fastest(problem, set, solver.cancelWhen(Interrupts.listen(terminal)), terminal);
        result.notes().forEach(terminal::note);
        result.warnings().forEach(terminal::warn);
        ResultWriter writer = ResultWriter.of(result).readSeconds(readSeconds);
        if (out != null) {
            writer.write(out);
        }
        if (json) {
            terminal.write(writer::writeJson);
        } else {
            terminal.print(ResultTable.render(result, set));
        }
        ResultTable.shortfalls(result).forEach(terminal::warn);
        return result.converged() ? 0 : Reprise.NOT_CONVERGED;
    }

    private Result fastest(BiFunction<Dataset, Solver, Result> problem, Dataset set, Solver solver, Terminal terminal) {
        try (ProgressDisplay display = new ProgressDisplay(terminal)) {
            Result best = problem.apply(set, solver.onProgress(display));
            for (int run = 1; run < repeat; run++) {
                Result next = problem.apply(set, solver.onProgress(display));
                if (next.fits().stream().anyMatch(fit -> fit.status() == Status.INTERRUPTED)) {
                    break;
                }
                best = next.seconds() < best.seconds() ? next : best;
            }
            return best;
        }
    }
}
