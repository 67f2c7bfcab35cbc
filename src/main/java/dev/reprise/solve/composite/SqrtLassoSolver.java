package dev.reprise.solve.composite;

import dev.reprise.problem.SqrtLassoProblems;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Runs;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The square-root LASSO, with every target and penalty in one batch. */
public record SqrtLassoSolver(Data data, Penalties penalties) {
    public Request request() {
        return Request.on(
                data,
                ProblemKind.SQRT_LASSO,
                Math.multiplyExact(penalties.count(), data.targets().length),
                this::solve);
    }

    private Answer solve(Context context) {
        int count = penalties.count();
        int total = count * data.targets().length;
        SparseRecovery recovery = new SparseRecovery(context, data);
        double[] lambdas = new double[total];
        List<Iterate> iterates = new ArrayList<>();
        for (int t = 0; t < data.labels().targets().size(); t++) {
            double size = recovery.targetNorm(t);
            double largest = size == 0 ? 0 : steepest(data, recovery.design.targets[t]) / size;
            for (double lambda : penalties.from(largest, data.rows() < data.columns())) {
                lambdas[iterates.size()] = lambda;
                Iterate iterate = recovery.iterate(iterates.size(), lambda >= largest);
                iterate.bound = lambda >= largest ? size : 0;
                iterate.scale = size;
                iterates.add(iterate);
            }
        }
        SqrtLassoProblems problems = new SqrtLassoProblems(
                recovery.matrix,
                recovery.design.targets,
                IntStream.range(0, total).map(k -> k / count).toArray(),
                lambdas,
                recovery.moduli);
        Runs.bounded(context, recovery.problemSet(problems, k -> k / count, 1), iterates, context.tolerance());
        return new Answer(iterates.stream()
                .map(iterate -> recovery.finish(iterate.problem / count, lambdas[iterate.problem], iterate))
                .toList());
    }

    /** ‖Aᴴb‖∞. */
    private static double steepest(Data data, double[] target) {
        double[] back = new double[data.matrix().columns()];
        for (int i = 0; i < target.length; i++) {
            double weight = target[i];
            data.matrix().forEachInRow(i, (column, value) -> back[column] += weight * value);
        }
        return IntStream.range(0, data.columns())
                .mapToDouble(j -> data.complex() ? Math.hypot(back[2 * j], back[2 * j + 1]) : Math.abs(back[j]))
                .max()
                .orElse(0);
    }
}
