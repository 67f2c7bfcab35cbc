package dev.reprise.fit;

import dev.reprise.glm.Gaussian;
import dev.reprise.glm.RowSource;
import dev.reprise.solve.DeviceChoice;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.path.Regressions;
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
        return solve(ProblemKind.LASSO, new Gaussian(), data, data.targetValues(), new double[0][]);
    }

    /** Fits rows that other machines hold, and whose folds they have drawn. */
    @Internal
    public Result fit(RowSource rows, List<String> features, String target) {
        return Door.solve(
                solver,
                Encoding.NONE,
                () -> Regressions.request(
                        ProblemKind.LASSO,
                        rows,
                        new Labels(features, List.of(target)),
                        DeviceChoice.Load.NONE,
                        model(new Gaussian()),
                        penalties));
    }
}
