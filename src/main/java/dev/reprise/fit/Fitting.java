package dev.reprise.fit;

import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.many.SmallData;
import dev.reprise.solve.many.SmallFits;
import dev.reprise.solve.many.SmallModel;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * A problem as it is applied to many sets of one data set's rows.
 *
 * @param data that data set, with the targets as the solvers take them and the labels of their classes
 * @param small the same problem for lanes; null if they cannot state it
 * @param folds how many random or time folds each set of rows gets
 * @param alone fits one set as a file of its own
 */
record Fitting(
        ProblemKind kind,
        Solver solver,
        Dataset given,
        Data data,
        Map<String, List<String>> classes,
        @Nullable SmallModel small,
        int folds,
        boolean inTime,
        long seed,
        BiFunction<Dataset, Solver, Result> alone) {
    /** The offsets that are not already in the targets. */
    SmallData rows(Matrix matrix, int foldCount) {
        return new SmallData(
                matrix,
                data.targets(),
                given.targets(),
                data.weights(),
                kind.has(ProblemKind.Trait.RESIDUALS) ? null : given.offsetValues(),
                foldCount,
                inTime);
    }

    /** The request, but first as one lane if it is one small fit on a CPU. */
    Request quickened(Request request) {
        SmallModel model = small;
        if (model == null
                || request.fits() > 1
                || model.penalties().list() == null
                || given.validationMarks() != null
                || !data.matrix().inMemory()) {
            return request;
        }
        return new Request(request.kind(), request.labels(), request.columns(), 1, request.load(), context -> {
            boolean quick = context.device().name().equals("cpu")
                    && context.device().streaming().isEmpty()
                    && SmallModel.suits(context)
                    && context.pathRoutes()
                            .fitsInOneLane(
                                    data.rows(), data.columns(), model.family().mayRunAway());
            return (quick ? new SmallFits(context, model, rows(data.matrix(), 0)).alone() : Optional.<Answer>empty())
                    .orElseGet(() -> request.solver().apply(context));
        });
    }
}
