package dev.reprise.solve.resident;

import dev.reprise.glm.RowLoss;
import dev.reprise.solve.PathProblem;
import java.util.Arrays;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The few unknowns, of those that may have no penalty, whose Hessian each lane factors.
 *
 * @param unknowns their numbers, with the intercepts last; none if they are too many
 * @param loss the loss on just their columns; null if that is all of them, or none
 * @param levelled whether the last class's may be left out, since raising all the classes alike changes nothing
 */
public record FreeColumns(int[] unknowns, @Nullable RowLoss loss, boolean levelled) implements AutoCloseable {
    /** A lane's elimination takes their cube. */
    public static final int MOST = 128;

    /** From the columns' unknowns. */
    public static FreeColumns of(PathProblem path, int[] free, boolean unbounded) {
        int[] all = IntStream.concat(Arrays.stream(free), IntStream.range(path.columns, path.problems.dimension()))
                .toArray();
        boolean few = free.length > 0 && all.length <= MOST;
        return new FreeColumns(
                few ? all : new int[0],
                few && free.length < path.columns ? path.loss.select(path.device, free) : null,
                unbounded && path.loss.family().sharesOutputs());
    }

    @Override
    public void close() {
        Stream.ofNullable(loss).forEach(RowLoss::close);
    }
}
