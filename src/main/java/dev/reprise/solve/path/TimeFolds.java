package dev.reprise.solve.path;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Cross-validation in which fold k trains on the rows before its own. Each fold is a validated solve on the matrix that the device already holds. */
public final class TimeFolds {
    private TimeFolds() {}

    /** Each row's fold, from 1, as scikit-learn's {@code TimeSeriesSplit} cuts them. The first rows, which none judges, get the number after the last. */
    public static int[] of(int rows, int count) {
        Refusal.require(
                count < rows, count + " time folds need at least " + (count + 1) + " rows, but there are " + rows);
        int length = rows / (count + 1);
        int first = rows - count * length;
        return IntStream.range(0, rows)
                .map(i -> i < first ? count + 1 : 1 + (i - first) / length)
                .toArray();
    }

    /** As {@link Regressions#request}, for rows with such folds. */
    public static Request request(
            ProblemKind kind,
            Observations rows,
            Labels labels,
            Routes.Load load,
            List<RegressionModel> models,
            Penalties penalties) {
        return new Request(
                kind,
                labels,
                rows.columns(),
                Regressions.request(kind, rows, labels, load, models, penalties).fits(),
                load,
                context -> context.onMatrix((own, form) -> {
                    Observations prepared = rows.prepared(form);
                    return RegressionModel.batched(models).stream()
                            .map(model -> answer(
                                    new RegressionTask(own, fold(prepared, 0), labels, model, penalties, null),
                                    prepared))
                            .reduce(Answer::plus)
                            .orElseThrow();
                }));
    }

    /** Fold 0 is all the rows. Any other gives the rows after its own no weight. */
    private static Observations fold(Observations rows, int fold) {
        int[] folds = Objects.requireNonNull(rows.folds());
        double[] weights = rows.weights();
        IntPredicate used = i -> folds[i] <= fold || folds[i] > rows.heldOutFolds();
        return new Observations(
                rows.matrix(),
                rows.targets(),
                fold == 0
                        ? weights
                        : Vectors.of(folds.length, i -> !used.test(i) ? 0 : weights == null ? 1 : weights[i]),
                fold == 0
                        ? null
                        : Arrays.stream(folds).map(own -> own == fold ? 0 : 1).toArray(),
                Math.min(1, fold),
                0,
                rows.offsets(),
                rows.measure());
    }

    private static Answer answer(RegressionTask task, Observations rows) {
        Answer whole = new Regressions(task).solve();
        int[] lengths = whole.lengths();
        int longest = Arrays.stream(lengths).max().orElseThrow();
        double[][] lambdas = new double[task.paths()][];
        for (int t = 0, first = 0; t < lengths.length; first += lengths[t++]) {
            List<Answer.Solution> path = whole.solutions().subList(first, first + lengths[t]);
            lambdas[task.pathAt(t)] = Vectors.of(
                    longest, k -> path.get(Math.min(k, path.size() - 1)).lambda());
        }
        List<Answer> folds = new ArrayList<>();
        for (int fold = 1; fold <= rows.heldOutFolds(); fold++) {
            try {
                folds.add(new Regressions(new RegressionTask(
                                task.context().tentative(),
                                fold(rows, fold),
                                task.labels(),
                                task.model(),
                                Penalties.PATH.counted(longest),
                                lambdas))
                        .solve());
            } catch (Refusal refused) {
                throw new Refusal("before time fold " + fold + ", " + refused.getMessage());
            }
        }
        boolean converged = folds.stream()
                .flatMap(fold -> fold.solutions().stream())
                .allMatch(fit -> fit.ending() == Ending.CONVERGED);
        if (!converged) {
            task.context().remarks().warn(Regressions.FOLDS_FELL_SHORT);
        }
        return new Answer(
                whole.solutions(),
                IntStream.range(0, lengths.length)
                        .mapToObj(t -> joined(
                                folds.stream()
                                        .map(fold -> fold.heldOut().get(t))
                                        .toList(),
                                lengths[t],
                                converged))
                        .toList(),
                lengths,
                whole.deviations());
    }

    private static Answer.HeldOut joined(List<Answer.HeldOut> folds, int length, boolean converged) {
        return new Answer.HeldOut(
                folds.get(0).target(),
                Arrays.copyOf(folds.get(0).lambda(), length),
                folds.stream()
                        .map(fold -> Arrays.copyOf(fold.losses()[0], length))
                        .toArray(double[][]::new),
                folds.stream().mapToDouble(fold -> fold.weights()[0]).toArray(),
                converged,
                folds.stream().flatMap(fold -> Arrays.stream(fold.models())).toArray(Answer.Model[][]::new));
    }
}
