package dev.reprise.fit;

import dev.reprise.solve.ProblemKind;

/** A {@link Regression} whose predictor is the logarithm of the target's mean. An exposure's logarithm goes in {@link Dataset#offsets}. */
public final class LogLinear extends Regression<LogLinear> {
    private final ProblemKind kind;

    private LogLinear(ProblemKind kind) {
        this.kind = kind;
    }

    /** For counts, with the loss exp(η) − yη, on a path of 100 penalties. */
    public static LogLinear poisson() {
        return new LogLinear(ProblemKind.POISSON);
    }

    /** For costs, with the loss y·exp(−η) + η, on a path of 100 penalties. */
    public static LogLinear gamma() {
        return new LogLinear(ProblemKind.GAMMA);
    }

    @Override
    ProblemKind kind() {
        return kind;
    }
}
