package dev.reprise.fit;

import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import java.util.Arrays;

/** A {@link Regression} for a quantile τ of the target, with the loss max(τr, (τ − 1)r) of each residual r. */
public final class Quantile extends Regression<Quantile> {
    private double[] quantiles = {0.5};

    private Quantile() {}

    /** The median, on a path of 100 penalties. */
    public static Quantile defaults() {
        return new Quantile();
    }

    /** Each gets fits of its own, in this order. */
    public Quantile quantiles(double... values) {
        BadInputException.require(values.length > 0, "at least one quantile is needed");
        for (double value : values) {
            BadInputException.require(
                    value > 0 && value < 1, "Quantile.quantiles() must be above 0 and below 1, not " + value);
        }
        return with(copy -> copy.quantiles = Arrays.stream(values).distinct().toArray());
    }

    @Override
    ProblemKind kind() {
        return ProblemKind.QUANTILE;
    }

    @Override
    Targets subjects(Dataset given, Data data) {
        return Targets.ofNumbers(given.targets(), data.targets(), given.targetValues(), quantiles);
    }
}
