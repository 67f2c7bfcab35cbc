package dev.reprise.fit;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.device.RowWeights;
import dev.reprise.glm.survival.Hazards;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.effects.Category;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * A {@link Regression} for the time to an event, whose loss is minus the log partial likelihood over the sum of the weights. The data has two targets: each row's time, and then 1
 * if its event happened at that time or 0 if it was censored. {@link Dataset#strata} and {@link Dataset#entries} say more. There is no intercept, and a fit predicts the relative risk.
 */
public final class Cox extends Regression<Cox> {
    /** A path with more steps in its baselines than this keeps only those of its last fit, and of the ones that are chosen. */
    private static final long MOST_STEPS = 500_000;

    /** A fit with no penalty is read for its digits, which cost one more step. */
    private static final double UNPENALISED_TOLERANCE = 1e-9;

    /** What is done about events at the same time. */
    public enum Ties {
        /** Each has all the others among its rows at risk. */
        BRESLOW,
        /** They leave the rows at risk by equal shares. It is the closer to the exact likelihood. */
        EFRON
    }

    private Ties ties = Ties.EFRON;

    private Cox() {}

    /** Efron's rule, on a path of 100 penalties. */
    public static Cox defaults() {
        return new Cox();
    }

    public Cox ties(Ties rule) {
        return with(copy -> copy.ties = rule);
    }

    @Override
    ProblemKind kind() {
        return ProblemKind.COX;
    }

    @Override
    Hazards family(Dataset given, Targets subjects) {
        return new Hazards(given.followUp().sets(), ties == Ties.EFRON, given.weightScale());
    }

    @Override
    public Result fit(Dataset data) {
        BadInputException.require(
                errors == null && data.clusters().isEmpty(),
                "cox has no standard errors; Regression.bootstrap() gives the coefficients' spread");

        if (isFree(data) && solver.tolerance == null) {
            return solver(solver.tolerance(UNPENALISED_TOLERANCE)).fit(data);
        }
        // The columns are centred and scaled as if there were an intercept.
        return intercept ? super.fit(Outcomes.split(data)) : intercept(true).fit(data);
    }

    @Override
    Result completed(RegressionRun run, Result result) {
        Dataset data = run.given;
        double[] events = data.targetValues()[0];
        double[] weights = new RowWeights(data.rows(), data.weights, run.validates() ? run.folds : null, 0).outside(0);
        double[] offsets = requireNonNullElse(data.offsetValues(), new double[data.rows()]);
        boolean keepsAll = Arrays.stream(events).sum() * result.fits().size() <= MOST_STEPS;
        double last = result.fits().stream().mapToDouble(Fit::lambda).min().orElseThrow();
        List<Fit> kept = result.fits().stream()
                .filter(fit -> fit.status() != Status.INTERRUPTED
                        && fit.status() != Status.TIME_LIMIT
                        && (keepsAll
                                || fit.lambda() == last
                                || result.cv().stream()
                                        .anyMatch(curve -> fit.lambda() == curve.lambdaMin()
                                                || fit.lambda() == curve.lambda1se())))
                .toList();
        Judgement reader = new Judgement(run);
        double[][] products = reader.products(kept);
        Function<double[], List<Hazards.Curve>> baselines = ((Hazards) run.family).baselines(events, weights);
        Category strata = data.followUp().strata();
        Map<Fit, Fit> changed = new IdentityHashMap<>();
        double[] factors = run.factors();
        Monotone search = new Monotone(data, weights);
        for (int k = 0; k < products.length; k++) {
            double[] own = products[k];
            Fit fit = kept.get(k);
            boolean unbounded = search.separates(
                    fit, j -> fit.lambda() == 0 || factors[Math.min(j, factors.length - 1)] == 0, bounds);
            changed.put(
                    fit,
                    fit.completed(
                            Double.NaN,
                            unbounded ? Status.UNBOUNDED : fit.status(),
                            baselines.apply(Vectors.of(own.length, i -> own[i] + offsets[i])).stream()
                                    .map(curve -> new Baseline(
                                            strata == null
                                                    ? ""
                                                    : strata.labels().get(curve.stratum()),
                                            curve.times(),
                                            curve.hazards(),
                                            curve.level()))
                                    .toList()));
        }
        return result.holding(
                        result.fits().stream()
                                .map(fit -> changed.getOrDefault(fit, fit))
                                .toList(),
                        result.cv(),
                        0)
                .withWarnings(search.warning(run.data.labels()))
                .afterPasses(reader.passes());
    }
}
