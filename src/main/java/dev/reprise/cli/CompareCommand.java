package dev.reprise.cli;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.reprise.cli.text.Outputs;
import dev.reprise.fit.Algorithm;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Restart;
import dev.reprise.fit.Result;
import dev.reprise.fit.Round;
import dev.reprise.fit.Solver;
import dev.reprise.report.Comparison;
import dev.reprise.report.Figures;
import dev.reprise.report.TextTable;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code reprise compare}: every valid pairing of some methods and schemes on one problem, as published. */
final class CompareCommand implements Callable<Integer> {
    private static final long ROUNDS = 2000;

    /** Run first and untimed, so that no pairing pays for compiling the kernels. */
    private static final Duration WARM_UP = Duration.ofMillis(400);

    @Option(
            names = "--method",
            split = ",",
            paramLabel = "NAME",
            description = "Any of: ${COMPLETION-CANDIDATES} (default: the problem's own).")
    Algorithm @Nullable [] methods;

    @Option(
            names = "--restart",
            split = ",",
            paramLabel = "NAME",
            description = "Any of: ${COMPLETION-CANDIDATES} (default: all).")
    Restart @Nullable [] restarts;

    @Option(
            names = "--accuracies",
            split = ",",
            paramLabel = "E",
            description = "The errors to report, relative to the first (default: 1e-2,1e-4,...,1e-12).")
    double @Nullable [] accuracies;

    @Option(names = "--plain", hidden = true)
    boolean plain;

    @Option(names = "--json", description = "Print the table as JSON.")
    boolean json;

    @Option(
            names = "--report",
            paramLabel = "FILE.html",
            description = "Write a page with the curves and the restarts.")
    @Nullable
    Path report;

    @Option(names = "--trace", paramLabel = "FILE.csv", description = "Write every round's figures.")
    @Nullable
    Path trace;

    @Mixin
    SolverOptions limits;

    private final Terminal terminal;
    private final ProblemOptions problem;

    CompareCommand(Terminal terminal, ProblemOptions problem) {
        this.terminal = terminal;
        this.problem = problem;
    }

    @Override
    public Integer call() {
        Solver given = limits.solver();
        Outputs.check(limits.inputs(problem), report, trace);
        Job job = problem.read(terminal, true);
        BooleanSupplier cancelled = Interrupts.listen(terminal);
        Solver solver = given.plain(true)
                .tolerance(requireNonNullElse(limits.tolerance, 0.0))
                .maxRounds(requireNonNullElse(limits.maxRounds, ROUNDS))
                .cancelWhen(cancelled);
        List<Comparison.Run> runs = runAll(job, solver);
        // The default solver often gets closer to the optimum than any published pairing.
        Result reference = job.solve(Solver.defaults()
                .device(limits.device)
                .tolerance(1e-13)
                .maxRounds(limits.optimum != null ? 0 : 2 * requireNonNullElse(limits.maxRounds, ROUNDS))
                .timeLimit(Duration.ofSeconds(1
                        + (long) runs.stream()
                                .mapToDouble(run -> run.last().seconds())
                                .sum()))
                .cancelWhen(cancelled));
        Fit best = reference.fits().get(0);
        if (reference.fits().size() > 1) {
            terminal.note("the first of the " + reference.fits().size() + " fits is compared");
        }
        double lowest = Math.min(
                best.certificate().violation() <= 1e-13 ? best.objective() : Double.POSITIVE_INFINITY,
                runs.stream().mapToDouble(run -> run.last().objective()).min().orElseThrow());
        Comparison comparison = new Comparison(
                runs,
                requireNonNullElse(limits.optimum, lowest),
                accuracies != null ? accuracies : new double[] {1e-2, 1e-4, 1e-6, 1e-8, 1e-10, 1e-12});
        if (report != null) {
            Outputs.writeText(report, comparison.page(job.title(reference)));
        }
        if (trace != null) {
            Outputs.writeTrace(trace, comparison, true);
        }
        if (json) {
            terminal.write(out -> writeJson(comparison, out));
        } else {
            terminal.print(
                    job.title(reference) + ". Errors are heights above " + Figures.number(comparison.optimum(), 12)
                            + (limits.optimum == null ? ", the lowest objective found," : "")
                            + " over the first point's.\n\n" + TextTable.of(comparison.table()));
        }
        return cancelled.getAsBoolean() ? Reprise.NOT_CONVERGED : 0;
    }

    private List<Comparison.Run> runAll(Job job, Solver solver) {
        List<Comparison.Run> runs = new ArrayList<>();
        Set<String> refusals = new LinkedHashSet<>();
        for (int m = 0; m < (methods == null ? 1 : methods.length); m++) {
            for (Restart restart : restarts == null ? Restart.values() : restarts) {
                Solver paired = (methods == null ? solver : solver.method(methods[m])).restart(restart);
                List<Round> rounds = new ArrayList<>();
                try {
                    job.solve(paired.timeLimit(WARM_UP));
                    job.solve(paired.onRound(round -> {
                        if (round.fit() == 0) {
                            rounds.add(round);
                        }
                    }));
                } catch (BadInputException invalid) {
                    refusals.add(String.valueOf(invalid.getMessage()));
                }
                if (!rounds.isEmpty()) {
                    runs.add(new Comparison.Run(rounds.get(0).method().toString(), restart.toString(), rounds));
                }
            }
        }
        if (runs.isEmpty()) {
            throw new BadInputException(refusals.stream().findFirst().orElse("no pairing took a step on this problem"));
        }
        refusals.stream().filter(refusal -> restarts != null).forEach(refusal -> terminal.note("left out: " + refusal));
        return runs;
    }

    private static void writeJson(Comparison comparison, OutputStream out) throws IOException {
        try (JsonGenerator json =
                new JsonFactory().createGenerator(out).disable(JsonGenerator.Feature.AUTO_CLOSE_TARGET)) {
            json.writeStartObject();
            json.writeNumberField("optimum", comparison.optimum());
            json.writeArrayFieldStart("runs");
            for (Comparison.Run run : comparison.runs()) {
                json.writeStartObject();
                json.writeStringField("method", run.method());
                json.writeStringField("restart", run.restart());
                json.writeNumberField("objective", run.last().objective());
                writeWork(json, comparison.error(run, run.last()), run.last());
                json.writeArrayFieldStart("reached");
                for (double accuracy : comparison.accuracies()) {
                    for (Round round :
                            comparison.reaching(run, accuracy).stream().toList()) {
                        json.writeStartObject();
                        writeWork(json, accuracy, round);
                        json.writeEndObject();
                    }
                }
                json.writeEndArray();
                json.writeEndObject();
            }
            json.writeEndArray();
            json.writeEndObject();
            json.writeRaw('\n');
        }
    }

    private static void writeWork(JsonGenerator json, double error, Round round) throws IOException {
        json.writeNumberField("error", error);
        json.writeNumberField("rounds", round.round());
        json.writeNumberField("iterations", round.iterations());
        json.writeNumberField("products", round.products());
        json.writeNumberField("seconds", round.seconds());
    }
}
