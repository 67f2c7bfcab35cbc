package dev.reprise.cli;

import dev.reprise.cli.text.Outputs;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Round;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.io.CoefficientTable;
import dev.reprise.io.ResultWriter;
import dev.reprise.io.ScoreFile;
import dev.reprise.report.Comparison;
import dev.reprise.report.Figures;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** What every solving command does: read, solve, write, and say how it went. */
final class SolveCommand implements Callable<Integer> {
    @Option(names = "--json", description = "Print the result as JSON.")
    boolean json;

    @Option(
            names = "--out",
            paramLabel = "FILE",
            description =
                    "Write the result (.json), or its coefficients (.csv, .npy; .score for genotypes; .png for tv).")
    @Nullable
    Path out;

    @Option(
            names = "--table",
            paramLabel = "FILE",
            description = "Write a row for each coefficient (.csv or .parquet).")
    @Nullable
    Path table;

    @Option(names = "--report", paramLabel = "FILE.html", description = "Write a page with plots.")
    @Nullable
    Path report;

    @Option(names = "--trace", paramLabel = "FILE.csv", description = "Write every round's figures.")
    @Nullable
    Path trace;

    @Option(names = "--repeat", paramLabel = "N", description = "Solve N times from nothing, and report the fastest.")
    int repeat = 1;

    @Option(names = "--method", paramLabel = "NAME", description = "One of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    Algorithm method;

    @Option(names = "--restart", paramLabel = "NAME", description = "One of: ${COMPLETION-CANDIDATES}.")
    @Nullable
    Restart restart;

    @Option(
            names = "--plain",
            description = "The method and scheme as published: no working set, preconditioning or exact finish.")
    boolean plain;

    @Option(names = "--verbose", description = "Say which route each part of the solve takes, and why.")
    boolean verbose;

    @Mixin
    SolverOptions limits;

    private final Terminal terminal;
    private final ProblemOptions problem;

    private record Solved(Result result, List<Round> rounds) {}

    SolveCommand(Terminal terminal, ProblemOptions problem) {
        this.terminal = terminal;
        this.problem = problem;
    }

    @Override
    public Integer call() {
        if (repeat < 1) {
            throw new BadInputException("--repeat must be at least 1, not " + repeat);
        }
        Solver solver = limits.solver().plain(plain);
        solver = method == null ? solver : solver.method(method);
        solver = restart == null ? solver : solver.restart(restart);
        solver = verbose ? solver.onRoute(decision -> terminal.route(decision.toString())) : solver;
        Outputs.check(limits.inputs(problem), out, table, report, trace);
        if (table != null) {
            CoefficientTable.isParquet(table);
        }
        if (out != null) {
            problem.checkOut(out);
        }
        long started = System.nanoTime();
        Job job = problem.read(terminal, false);
        if (out != null) {
            job.checkOut(out);
        }
        double readSeconds = (System.nanoTime() - started) * 1e-9;
        BooleanSupplier interrupted = Interrupts.listen(terminal);
        Solved solved = fastest(job, solver.cancelWhen(interrupted));
        Result result = Flags.worded(solved.result);
        solved.result.notes().stream()
                .filter(note -> !job.said().contains(note))
                .forEach(terminal::note);
        result.warnings().forEach(terminal::warn);
        ResultWriter writer = ResultWriter.of(result).readSeconds(readSeconds);
        writeFiles(
                job,
                new Solved(result, solved.rounds),
                writer,
                file -> interrupted.getAsBoolean() && !result.converged() ? besideEarlier(file) : file);
        if (terminal.caller() != null) {
            terminal.caller().result = result;
        } else if (json) {
            terminal.write(writer::writeJson);
            job.remarks(result).forEach(terminal::note);
        } else {
            terminal.print(job.title(result) + ": " + Figures.outcome(result) + "\n\n" + job.table(result));
        }
        ResultTable.shortfalls(result).forEach(terminal::warn);
        return result.converged() ? 0 : Reprise.NOT_CONVERGED;
    }

    private void writeFiles(Job job, Solved solved, ResultWriter writer, UnaryOperator<Path> place) {
        Result result = solved.result;
        if (out != null) {
            job.write(result, writer, place.apply(out));
            if (ScoreFile.isNamed(out)
                    && result.cv().isEmpty()
                    && result.paths(result.targets().get(0)).get(0).size() > 1) {
                terminal.warn(out + " has the path's last fit, since nothing chose one; --validation or --cv would");
            }
        }
        if (table != null) {
            writer.writeTable(place.apply(table));
        }
        if (report != null) {
            Outputs.writeText(place.apply(report), job.page(result));
        }
        if (trace != null) {
            Outputs.writeTrace(
                    place.apply(trace),
                    new Comparison(List.of(new Comparison.Run("", "", solved.rounds)), 0, new double[0]),
                    false);
        }
    }

    /** The work of a run that was interrupted must not replace that of one which ended. */
    private Path besideEarlier(Path file) {
        Path free = Outputs.unusedBeside(file, "partial");
        if (!free.equals(file)) {
            terminal.warn("the run was interrupted, so " + file + " stays as it was; the partial result is in " + free);
        }
        return free;
    }

    private Solved fastest(Job job, Solver solver) {
        try (ProgressDisplay display = new ProgressDisplay(terminal)) {
            Solved best = solve(job, solver.onProgress(display));
            for (int run = 1; run < repeat; run++) {
                Solved next = solve(job, solver.onProgress(display));
                if (next.result.fits().stream().anyMatch(fit -> fit.status() == Status.INTERRUPTED)) {
                    break;
                }
                best = next.result.seconds() < best.result.seconds() ? next : best;
            }
            return best;
        }
    }

    private Solved solve(Job job, Solver solver) {
        List<Round> rounds = new ArrayList<>();
        Solver traced = trace == null ? solver : solver.onRound(rounds::add);
        return new Solved(
                (json || terminal.caller() != null) && report == null ? job.solve(traced) : job.assess(traced), rounds);
    }
}
