package dev.reprise.solve.path;

import dev.reprise.glm.RowSource;
import dev.reprise.solve.Context;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A regression as it was asked for. {@code lambdas} has each target's penalties, if those of a larger task are to be used. */
record RegressionTask(
        Context context,
        RowSource rows,
        Labels labels,
        RegressionModel model,
        Penalties penalties,
        double @Nullable [][] lambdas) {
    int targets() {
        return labels.targets().size() / model.outputs();
    }

    int responses() {
        return targets() * (rows.heldOutFolds() + 1);
    }

    RegressionTask with(RowSource others) {
        return new RegressionTask(context, others, labels, model, penalties, lambdas);
    }

    /** The same on some sorted columns, which are fetched and held, to a tolerance of its own. Its context's cache must be cleared. */
    RegressionTask onColumns(int[] columns, double tolerance, double @Nullable [][] given) {
        return new RegressionTask(
                context.forColumns(tolerance),
                rows.select(columns),
                labels.select(columns),
                model.select(columns),
                penalties,
                given);
    }

    /** The unknowns of some sorted columns among so many in all, with the intercepts last. */
    int[] unknownsOf(int[] columns, int dimension) {
        int outputs = model.outputs();
        return IntStream.concat(
                        Arrays.stream(columns).flatMap(j -> IntStream.range(j * outputs, (j + 1) * outputs)),
                        IntStream.range(rows.columns() * outputs, dimension))
                .toArray();
    }
}
