package dev.reprise.cli;

import dev.reprise.fit.SqrtLasso;
import java.nio.file.Path;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** The options of {@code sqrt-lasso}. */
@Command(
        description = "Minimise |Ax - b|_2 + lambda |x|_1, for real or complex data.",
        footer = {"", "Examples:", "  reprise sqrt-lasso A.npy --rhs b.npy --lambda 2"})
final class SqrtLassoOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Mixin
    PenaltyOptions penalties;

    @Override
    public List<Path> inputs() {
        return data.inputs();
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        return penalties.job(
                penalties.apply(SqrtLasso.defaults()),
                data.reader(terminal).accepting(false, true).read(data.file),
                terminal,
                comparing);
    }
}
