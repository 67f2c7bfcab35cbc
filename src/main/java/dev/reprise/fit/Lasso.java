package dev.reprise.fit;

import dev.reprise.fit.rows.RowSource;
import java.util.List;

/**
 * The LASSO, the elastic net and ridge: a {@link Regression} with the loss (1/2n) Σ wᵢ(yᵢ − b − xᵢ·β)².
 *
 * <pre>{@code
 * Result path = Lasso.defaults().l1Ratio(0.9).crossValidate(10).fit(Dataset.of(rows, y));
 * double[] predicted = path.best().predict(newRows);
 * }</pre>
 */
public final class Lasso extends Regression<Lasso> {
    private Lasso() {}

    /** A path of 100 penalties. */
    public static Lasso defaults() {
        return new Lasso();
    }

    @Override
    public Result fit(Dataset data) {
        return solve(Family.LASSO, data, data.targetValues());
    }

    /** Fits rows that other machines hold, and whose folds they have drawn. */
    @Internal
    public Result fit(RowSource rows, List<String> features, String target) {
        Session session = session(Family.LASSO, 1, rows.foldCount());
        Labels labels = new Labels(features, List.of(target), Encoding.NONE);
        return session.run(
                labels,
                rows.columns(),
                DeviceChoice.Load.NONE,
                () -> new RegressionSolver(session, rows, labels, model()).solve(penalties));
    }
}
