package dev.reprise.solve.host;

import dev.reprise.glm.RegressionProblems;
import dev.reprise.glm.Rows;
import dev.reprise.solve.Context;
import dev.reprise.solve.Shape;
import dev.reprise.solve.TrainingSet;
import dev.reprise.solve.driver.Member;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A quadratic loss is its own model, so a Gram matrix never goes stale. */
final class ExactModels implements WindowModels {
    private static final int WINDOW = 16;

    private final Rows rows;
    private final @Nullable FoldGrams wholeGrams;

    ExactModels(Context context, RegressionProblems problems, Rows rows, TrainingSet training) {
        this.rows = rows;
        Shape data = training.shape(rows.speeds(context.device()));
        int responses = (int) Arrays.stream(problems.responseOf()).distinct().count();
        wholeGrams = context.watch().stop() == null
                        && context.pathRoutes()
                                .wholeGram(
                                        context.device(),
                                        data,
                                        problems.dimension(),
                                        training.columns.size(),
                                        responses,
                                        problems.count(),
                                        depth(problems.lambdas()))
                ? context.attempt(() -> new FoldGrams(rows, problems.coordinates(), training))
                        .orElse(null)
                : null;
    }

    /** A Gram matrix of every column misses none, so a window may be as long as the set. */
    @Override
    public int window() {
        return wholeGrams == null ? WINDOW : 8 * WINDOW;
    }

    @Override
    public int patience() {
        return 4;
    }

    @Override
    public boolean coverEveryColumn(List<WorkingSet> sets) {
        for (WorkingSet set : sets) {
            if (wholeGrams != null && set.gram.columns().length == 0) {
                wholeGrams.fill(set.gram, set.response);
            }
        }
        return wholeGrams != null;
    }

    @Override
    public List<double[][]> grams(List<WorkingSet> sets, List<Rows.GramRequest> requests) {
        return rows.grams(requests);
    }

    @Override
    public double aim(Member member) {
        return member.aim() / 4;
    }

    /** The smallest penalty over the largest. */
    private static double depth(double[] lambdas) {
        DoubleSummaryStatistics range = Arrays.stream(lambdas).summaryStatistics();
        return range.getMax() > 0 ? range.getMin() / range.getMax() : 1;
    }
}
