package dev.reprise.solve.resident;

import dev.reprise.device.Batch;
import dev.reprise.glm.QuantileProblems;
import dev.reprise.matrix.Vectors;
import dev.reprise.restart.Scheme;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.ProblemSet;
import dev.reprise.solve.Schemes;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What a {@link ResidentWorkspace} is for.
 *
 * @param whole what a method needs that cannot work on models; else null
 * @param mostRounds how many of that method's rounds a fit may take before the host would be the quicker
 * @param starts each target's first coefficients, and then how far its intercepts start from the null model's; null if it starts at that model
 * @param limiting whether dual points are mixed with the slopes at a limit, and not the null model's
 * @param free null if every problem has a price on every column
 */
public record LaneJob(
        PathProblem path,
        @Nullable ProblemSet whole,
        long mostRounds,
        double @Nullable [][] starts,
        boolean limiting,
        @Nullable FreeColumns free,
        boolean keepsFolds) {
    /** The most that a problem has at once. */
    public int copies() {
        return roomiest().maxCopies();
    }

    /** Whether a fit is certified by a bound that the method's steps prove, since its point alone gives none. */
    boolean provesBounds() {
        return whole != null && whole.problems() instanceof QuantileProblems;
    }

    /** The copies that a model gets, unless the user says. Its targets span few digits, and every copy's numbers go to the host. */
    private static final int MODEL_COPIES = 6;

    /** A scheme that is as large as any seat's will be. */
    Scheme roomiest() {
        int problem = largest();
        int room = whole != null
                ? Batch.MAX_LANES
                : Objects.requireNonNullElse(path.context.tuning().copies(), MODEL_COPIES);
        ProblemSet problems = Objects.requireNonNullElse(whole, ProblemSet.smooth(path.problems, 1, path::scale, 0));
        return new Schemes(path.context, problems, problem, path.scale(problem), room, 1).inOneBatch();
    }

    int largest() {
        return Vectors.descending(IntStream.range(0, path.problems.count()), path::scale)[0];
    }
}
