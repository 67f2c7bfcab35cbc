package dev.reprise.solve.host;

import dev.reprise.glm.Rows;
import dev.reprise.solve.PathProblem;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.driver.Member;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A quadratic loss is its own model, so a Gram matrix never goes stale. */
final class ExactModels implements WindowModels {
    private static final int WINDOW = 16;

    private final Rows rows;
    private final @Nullable FoldGrams wholeGrams;

    ExactModels(PathProblem path) {
        rows = path.loss.rows();
        int responses =
                (int) Arrays.stream(path.problems.responseOf()).distinct().count();
        wholeGrams = path.context.watch().stop() == null
                        && path.context
                                .pathRoutes()
                                .wholeGram(
                                        path.device,
                                        path.data,
                                        path.problems.dimension(),
                                        path.training.columns.size(),
                                        responses,
                                        path.problems.count(),
                                        Penalties.depth(path.problems.lambdas()))
                ? path.context.attempt(() -> new FoldGrams(path)).orElse(null)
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
}
