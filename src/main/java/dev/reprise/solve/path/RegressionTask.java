package dev.reprise.solve.path;

import dev.reprise.glm.Response;
import dev.reprise.glm.RowSource;
import dev.reprise.solve.Context;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A regression as it was asked for. {@code lambdas} has each path's penalties, if those of a larger task are to be used. */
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

    /** One for each l1 ratio and target, in that order. */
    int paths() {
        return model.l1Ratios().length * targets();
    }

    int path(Response response) {
        return response.mix() * targets() + response.target();
    }

    /** An answer has a place for each l1 ratio, output and target, in that order. */
    int places() {
        return paths() * model.outputs();
    }

    int place(int path, int output) {
        return (path / targets() * model.outputs() + output) * targets() + path % targets();
    }

    int pathAt(int place) {
        return place / model.outputs() / targets() * targets() + place % targets();
    }

    String nameAt(int place) {
        return labels.targets().get(place % labels.targets().size());
    }

    int responses() {
        return paths() * (rows.heldOutFolds() + 1);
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
