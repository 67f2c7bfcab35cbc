package dev.reprise.cli;

import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import java.nio.file.Path;
import java.time.Duration;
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

    @Option(names = "--max-rounds", paramLabel = "N", description = "The most rounds for each fit (default: 100000).")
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

    @Option(names = "--device", paramLabel = "auto|cpu|cuda[:N]", description = "Where to solve (default: auto).")
    String device = "auto";

    @Option(names = "--threads", paramLabel = "N", description = "CPU threads (default: all).")
    @Nullable
    Integer threads;

    Solver solver() {
        Solver solver = Solver.defaults().device(device);
        solver = tolerance == null ? solver : solver.tolerance(tolerance);
        solver = maxRounds == null ? solver : solver.maxRounds(maxRounds);
        solver = timeLimit == null
                ? solver
                : solver.timeLimit(Duration.ofNanos(timeLimit >= 0 ? (long) (timeLimit * 1e9) : -1));
        solver = start == null ? solver : solver.start(DataReader.defaults().readVector(start));
        solver = epsilon == null ? solver : solver.epsilon(epsilon);
        solver = copies == null ? solver : solver.copies(copies);
        return threads == null ? solver : solver.threads(threads);
    }
}
