package dev.reprise.judge;

import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Judge.Finding;
import dev.reprise.judge.Scenario.Storage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A way to state the same problem again, which must not change its answer. */
public enum Variation {
    UNIT_WEIGHTS,
    REVERSED,
    OTHER_STORAGE,
    LOOSE_BOUNDS,
    PENALTY_ALONE;

    /** {@code first} is the answer to the problem as it stands. */
    public Scenario of(Scenario scenario, Result first) {
        return scenario.with(copy -> {
            switch (this) {
                case UNIT_WEIGHTS ->
                    copy.weights = copy.weights == null
                            ? Scenario.filled(copy.y.length, 1)
                            : Arrays.stream(copy.weights)
                                    .map(weight -> 8 * weight)
                                    .toArray();
                case REVERSED -> reverse(copy);
                case OTHER_STORAGE -> copy.storage = copy.storage == Storage.DENSE ? Storage.SPARSE : Storage.DENSE;
                case LOOSE_BOUNDS -> loosen(copy, first);
                case PENALTY_ALONE -> copy.folds = null;
            }
            double[] lambdas = first.fits().stream().mapToDouble(Fit::lambda).toArray();
            copy.lambdas = this == PENALTY_ALONE ? new double[] {lambdas[lambdas.length - 1]} : lambdas;
        });
    }

    private static void reverse(Scenario copy) {
        double[][] rows = new double[copy.rows.length][];
        for (int i = 0; i < rows.length; i++) {
            rows[i] = reversed(copy.rows[rows.length - 1 - i]);
        }
        copy.rows = rows;
        copy.y = reversed(copy.y);
        copy.weights = reversed(copy.weights);
        copy.folds = reversed(copy.folds);
        copy.factors = reversed(copy.factors);
        copy.lower = reversed(copy.lower);
        copy.upper = reversed(copy.upper);
    }

    private static double[] reversed(double[] values) {
        return values == null ? null : Objective.vector(values.length, k -> values[values.length - 1 - k]);
    }

    private static void loosen(Scenario copy, Result first) {
        double far = 1
                + 10
                        * first.fits().stream()
                                .flatMapToDouble(fit -> Arrays.stream(fit.value()))
                                .map(Math::abs)
                                .max()
                                .orElse(0);
        copy.folds = null;
        copy.lower =
                Arrays.stream(copy.lower).map(bound -> Math.max(bound, -far)).toArray();
        copy.upper =
                Arrays.stream(copy.upper).map(bound -> Math.min(bound, far)).toArray();
    }

    /** Where two answers to one problem are further apart than their certificates allow. */
    public static List<Finding> differences(Scenario scenario, Result first, Scenario restated, Result second) {
        List<Finding> findings = new ArrayList<>();
        for (int k = 1; k <= second.fits().size(); k++) {
            Fit one = first.fits().get(first.fits().size() - k);
            Fit other = second.fits().get(second.fits().size() - k);
            Objective objective = new Objective(scenario, one.lambda(), Double.NaN);
            double allowed = first.tolerance() * objective.unit * objective.nullValue()
                    + Judge.slack(scenario, one)
                    + Judge.slack(restated, other);
            if (one.status() == Status.CONVERGED
                    && other.status() == Status.CONVERGED
                    && !(Math.abs(one.objective() - other.objective()) <= allowed)) {
                findings.add(new Finding(
                        Fault.DIFFERS, "at " + one.lambda() + ": " + one.objective() + " and " + other.objective()));
            }
        }
        return findings;
    }
}
