package dev.reprise.fit;

import dev.reprise.solve.ProblemKind;
import java.util.List;

/** A {@link Regression} whose predictor is the logarithm of the target's mean. See {@link Dataset#exposures}. */
public final class LogLinear extends Regression<LogLinear> {
    private final ProblemKind kind;

    private final double power;

    private LogLinear(ProblemKind kind, double power) {
        this.kind = kind;
        this.power = power;
    }

    /** For counts, with the loss exp(η) − yη, on a path of 100 penalties. */
    public static LogLinear poisson() {
        return new LogLinear(ProblemKind.POISSON, Double.NaN);
    }

    /** For costs, with the loss y·exp(−η) + η, on a path of 100 penalties. */
    public static LogLinear gamma() {
        return new LogLinear(ProblemKind.GAMMA, Double.NaN);
    }

    /** For sums of claims, whose variance is this power of their mean. The loss is exp((2 − P)η)/(2 − P) − y·exp((1 − P)η)/(1 − P). */
    public static LogLinear tweedie(double power) {
        BadInputException.require(
                power > 1 && power < 2,
                "the power must be above 1 and below 2, not " + power + "; 1 is poisson, and 2 is gamma");
        return new LogLinear(ProblemKind.TWEEDIE, power);
    }

    @Override
    double parameter(double quantile) {
        return power;
    }

    @Override
    public Result fit(Dataset data) {
        Result result = super.fit(data).withWarnings(Exposures.suspicion(data));
        return Double.isNaN(power)
                ? result
                : result.holding(
                        result.fits().stream()
                                .map(fit -> fit.completed(power, fit.status(), List.of()))
                                .toList(),
                        result.cv(),
                        0);
    }

    @Override
    ProblemKind kind() {
        return kind;
    }
}
