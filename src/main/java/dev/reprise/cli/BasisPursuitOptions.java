package dev.reprise.cli;

import dev.reprise.fit.BasisPursuit;
import dev.reprise.fit.Dataset;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code basis-pursuit}. */
@Command(
        description = "Minimise |x|_1 subject to |Ax - b|_2 <= sigma, for real or complex data.",
        footer = {"", "Examples:", "  reprise basis-pursuit A.npy --rhs b.npy --sigma 1e-6 --out x.npy"})
final class BasisPursuitOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Option(names = "--sigma", paramLabel = "S", description = "The largest residual norm allowed (default: 0).")
    double sigma;

    @Override
    public List<Path> inputs() {
        return data.inputs();
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        BasisPursuit problem = BasisPursuit.defaults().sigma(sigma);
        Dataset set = data.reader(terminal).accepting(false, true).read(data.file);
        return new Job.OnData(set, solver -> problem.solver(solver).fit(set));
    }
}
