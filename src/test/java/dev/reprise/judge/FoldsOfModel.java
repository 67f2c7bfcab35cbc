package dev.reprise.judge;

import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.judge.Judge.Fault;
import dev.reprise.judge.Judge.Finding;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** Judges a model's cross-validation: each fold is fitted as a problem of its own, judged, and applied to the rows that it held out. */
record FoldsOfModel(ModelScenario model, Result result, Solver solver) {
    /** Two fits within the tolerance of a strict optimum differ by far less on any row. */
    private static final double AGREEMENT = 0.02;

    List<Finding> findings() {
        CrossValidation curve = result.cv().get(0);
        // The rows of a class that lies in one fold are never held out, which makes other folds than those given.
        if (result.warnings().stream().anyMatch(warning -> warning.contains("too rare"))) {
            return result.converged() || hasFreeColumns(curve) ? List.of() : unsolved();
        }
        if (!result.cv().stream().allMatch(CrossValidation::converged)) {
            return Arrays.stream(model.base.folds)
                            .distinct()
                            .anyMatch(fold -> alone(fold, curve.lambda(), this::rightlyFallsShort))
                    ? List.of()
                    : unsolved();
        }
        int place = Math.min(curve.lambda().length - 1, curve.lambda().length / 8);
        double lambda = curve.lambda()[place];
        if (model.base.ratio > 0.5
                || hasFreeColumns(curve)
                || model.base.lambdas != null
                || model.loss == ModelScenario.Loss.QUANTILE && model.base.intercept) {
            return List.of();
        }
        double mean = Arrays.stream(model.base.folds)
                        .distinct()
                        .map(fold -> heldOut(fold, lambda))
                        .sum()
                / Arrays.stream(weights()).sum();
        return Math.abs(mean - curve.mean()[place]) <= AGREEMENT * mean
                ? List.of()
                : List.of(new Finding(
                        Fault.WRONG_HELD_OUT_MEAN, curve.mean()[place] + " in place of " + mean + " at " + lambda));
    }

    private static List<Finding> unsolved() {
        return List.of(new Finding(Fault.UNSOLVED, "a fold did not converge"));
    }

    private boolean hasFreeColumns(CrossValidation curve) {
        return Arrays.stream(model.base.factors).anyMatch(factor -> factor == 0)
                || Arrays.stream(curve.lambda()).anyMatch(lambda -> lambda < 1e-9);
    }

    private double[] weights() {
        return model.base.weights == null ? Scenario.filled(model.base.y.length, 1) : model.base.weights;
    }

    private boolean rightlyFallsShort(Result own) {
        List<List<Fit>> unfinished = model.together(own).stream()
                .filter(fits -> fits.get(0).status() != Status.CONVERGED)
                .toList();
        return !unfinished.isEmpty()
                && unfinished.stream()
                        .limit(5)
                        .allMatch(fits -> model.judge(own, fits).findAny().isEmpty());
    }

    private double heldOut(double fold, double lambda) {
        double[] weights = weights();
        double[] folds = model.base.folds;
        return alone(fold, new double[] {lambda}, own -> {
            List<Fit> fits = model.together(own).get(0);
            SmoothedDescent judge =
                    new SmoothedDescent(model, lambda, fits.get(0).quantile());
            double[] point = judge.point(fits);
            return IntStream.range(0, folds.length)
                    .filter(i -> folds[i] == fold && weights[i] > 0)
                    .mapToDouble(i -> weights[i] * judge.heldOut(point, i))
                    .sum();
        });
    }

    /** While {@code use} runs, the model is that fold's. */
    private <T> T alone(double fold, double[] lambdas, Function<Result, T> use) {
        Scenario whole = model.base;
        double[] weights = weights();
        model.restate(whole.with(copy -> {
            copy.weights = Objective.vector(weights.length, i -> whole.folds[i] == fold ? 0 : weights[i]);
            copy.folds = null;
            copy.lambdas = lambdas;
        }));
        try {
            return use.apply(model.solve(solver));
        } finally {
            model.restate(whole);
        }
    }
}
