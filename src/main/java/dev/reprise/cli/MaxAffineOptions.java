package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Constraint;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.MaxAffine;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options of {@code max-affine}. */
@Command(
        description = "Minimise the largest of the affine functions a.x - b.",
        footer = {
            "",
            "Examples:",
            "  reprise max-affine A.npy --rhs b.npy --lower -1 --upper 1",
            "  reprise max-affine A.npy --rhs b.npy --method subgradient --restart polyak --optimum 0"
        })
final class MaxAffineOptions implements ProblemOptions {
    @Mixin
    DataOptions data;

    @Mixin
    BoundOptions bounds;

    @Option(names = "--ball", paramLabel = "R", description = "Keep |x|_2 <= R.")
    @Nullable
    Double ball;

    @Option(names = "--l1-ball", paramLabel = "R", description = "Keep |x|_1 <= R.")
    @Nullable
    Double l1Ball;

    @Option(names = "--simplex", paramLabel = "TOTAL", description = "Keep x >= 0, with this sum.")
    @Nullable
    Double simplex;

    @Override
    public List<Path> inputs() {
        return data.inputs(bounds.lower, bounds.upper);
    }

    @Override
    public Job read(Terminal terminal, boolean comparing) {
        if (Stream.of(ball, l1Ball, simplex).filter(Objects::nonNull).count() + (bounds.any() ? 1 : 0) > 1) {
            throw new BadInputException("give only one of bounds, --ball, --l1-ball and --simplex");
        }
        MaxAffine problem = MaxAffine.defaults()
                .within(
                        ball != null
                                ? Constraint.ball(ball)
                                : l1Ball != null
                                        ? Constraint.l1Ball(l1Ball)
                                        : simplex != null
                                                ? Constraint.simplex(simplex)
                                                : Constraint.box(bounds.lower(), bounds.upper()));
        Dataset set = data.read(terminal);
        return new Job.OnData(set, solver -> problem.solver(solver).fit(set));
    }
}
