package dev.reprise.solve;

import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * What goes down to the solvers.
 *
 * @param fits how many there will be, those of folds included
 * @param solver finds the answer, in a fresh context for each device that is tried
 */
public record Request(
        ProblemKind kind, Labels labels, int columns, int fits, Routes.Load load, Function<Context, Answer> solver) {
    public static Request on(Data data, ProblemKind kind, int fits, Function<Context, Answer> solver) {
        return new Request(kind, data.labels(), data.columns(), fits, Routes.Load.of(data.matrix()), solver);
    }

    /** The same, with more work on its answer. */
    public Request then(BiFunction<Context, Answer, Answer> more) {
        return new Request(kind, labels, columns, fits, load, context -> more.apply(context, solver.apply(context)));
    }

    /** The same, with a listener to its answer. */
    public Request hearing(Consumer<Answer> listener) {
        return then((context, answer) -> {
            listener.accept(answer);
            return answer;
        });
    }
}
