package dev.reprise.cli;

import dev.reprise.fit.Precision;
import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import dev.reprise.solve.Route;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say how hard to work, and where. */
final class SolverOptions {
    @Option(
            names = "--tol",
            paramLabel = "T",
            description = "The certificate to reach (default: 1e-6 for a gap, 1e-12 for lstsq); 0 runs to a limit.")
    @Nullable
    Double tolerance;

    @Option(
            names = "--max-rounds",
            paramLabel = "N",
            description = "The most rounds for each fit (default: 100000; 10000 for tv, or with no certificate).")
    @Nullable
    Long maxRounds;

    @Option(names = "--time-limit", paramLabel = "SECONDS", description = "Stop then, with the best answers so far.")
    @Nullable
    Double timeLimit;

    @Option(names = "--start", paramLabel = "FILE", description = "The first point.")
    @Nullable
    Path start;

    @Option(names = "--epsilon", paramLabel = "E", description = "A scheme's finest target, in the objective's units.")
    @Nullable
    Double epsilon;

    @Option(names = "--copies", paramLabel = "N", description = "A scheme's number of copies.")
    @Nullable
    Integer copies;

    @Option(names = "--doubly-exponential", description = "Let the targets of dynamic grow doubly exponentially.")
    boolean doublyExponential;

    @Option(names = "--optimum", paramLabel = "F", description = "The optimal value, if it is known.")
    @Nullable
    Double optimum;

    @Option(
            names = "--floor",
            paramLabel = "F",
            description = "A strict lower bound, for lower-bound (default: 0 where that is one).")
    @Nullable
    Double floor;

    @Option(names = "--alpha", paramLabel = "A", description = "The sharpness constant, if it is known.")
    @Nullable
    Double alpha;

    @Option(names = "--beta", paramLabel = "B", description = "The sharpness exponent, if it is known.")
    @Nullable
    Double beta;

    @Option(names = "--alpha0", paramLabel = "A", description = "Where the search for alpha starts.")
    @Nullable
    Double alpha0;

    @Option(names = "--beta0", paramLabel = "B", description = "Where the search for beta starts.")
    @Nullable
    Double beta0;

    @Option(
            names = "--prox-step",
            paramLabel = "STEP",
            description = "The proximal step of acg and bundle (default: found).")
    @Nullable
    Double proximalStep;

    @Option(
            names = "--precision",
            paramLabel = "double|single",
            description = "Of the first products; answers are always certified in double.")
    Precision precision = Precision.DOUBLE;

    @Option(names = "--device", paramLabel = "auto|cpu|cuda[:N,...]", description = "Where to solve (default: auto).")
    String device = "auto";

    @Option(names = "--threads", paramLabel = "N", description = "CPU threads (default: all).")
    @Nullable
    Integer threads;

    List<Path> inputs(ProblemOptions problem) {
        return Stream.concat(problem.inputs().stream(), Stream.ofNullable(start))
                .toList();
    }

    Solver solver() {
        Solver solver = Solver.defaults().device(device).precision(precision).doublyExponential(doublyExponential);
        solver = optimum == null ? solver : solver.optimum(optimum);
        solver = floor == null ? solver : solver.floor(floor);
        solver = alpha == null ? solver : solver.alpha(alpha);
        solver = beta == null ? solver : solver.beta(beta);
        solver = alpha0 == null ? solver : solver.alpha0(alpha0);
        solver = beta0 == null ? solver : solver.beta0(beta0);
        solver = proximalStep == null ? solver : solver.proximalStep(proximalStep);
        solver = tolerance == null ? solver : solver.tolerance(tolerance);
        solver = maxRounds == null ? solver : solver.maxRounds(maxRounds);
        solver = timeLimit == null
                ? solver
                : solver.timeLimit(Duration.ofNanos(timeLimit >= 0 ? (long) (timeLimit * 1e9) : -1));
        solver = start == null ? solver : solver.start(DataReader.defaults().readVector(start));
        solver = epsilon == null ? solver : solver.epsilon(epsilon);
        solver = copies == null ? solver : solver.copies(copies);
        // For bench/gpu.py, whose small copies must take the routes of the large jobs that they stand for.
        String route = System.getProperty("reprise.route");
        solver = route == null ? solver : solver.force(Route.valueOf(route));
        return threads == null ? solver : solver.threads(threads);
    }
}
