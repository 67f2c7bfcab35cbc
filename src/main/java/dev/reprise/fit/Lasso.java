package dev.reprise.fit;

import dev.reprise.solve.ProblemKind;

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
    ProblemKind kind() {
        return ProblemKind.LASSO;
    }

    @Override
    public Result fit(Dataset data) {
        return super.fit(data);
    }
}
