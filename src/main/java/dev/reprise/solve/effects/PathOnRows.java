package dev.reprise.solve.effects;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.glm.Family;
import dev.reprise.glm.Measure;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Context;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Summary;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A path of penalties on some of a panel's rows, with its error on others. */
final class PathOnRows {
    /** The errors of the projection may take this share of the tolerance. */
    private static final double PROJECTED = 1e-3;

    /** One target's fits, their summed errors on the rows that are held out, and the weight of those. */
    record Path(List<Solution> fits, double[] heldOut, double weight) {}

    private final Design design;
    private final Context context;
    private final Prices prices;
    private final double[] given;
    private final double[] others;
    private final Measure measure;
    private final double weight;
    private final double[] deviations;
    private final boolean wide;

    /** The {@code others} are the weights of the rows that are held out; empty if none is. */
    PathOnRows(Design design, Prices prices, double[] given, double[] others, Measure measure) {
        this.design = design;
        this.prices = prices;
        this.given = given;
        this.others = others;
        this.measure = measure;
        context = design.context;
        weight = Arrays.stream(given).sum();
        Refusal.require(weight > 0, "a fold holds all the weight, and leaves none to train on");
        deviations = prices.standardizes() ? design.deviations(given) : design.deviations;
        wide = given.length < deviations.length;
        double side = Math.min(given.length, deviations.length);
        Refusal.require(
                5 * Double.BYTES * side * deviations.length
                        <= context.settings().memory(),
                "with Dataset.absorb(), a penalty on " + deviations.length + " columns needs "
                        + Math.round(40e-6 * side * deviations.length) + " MB of memory");
    }

    private double[] pruned(double @Nullable [] counts) {
        return Pruning.weights(
                design.panel.absorbed(),
                given,
                counts,
                false,
                others.length == 0 ? context.remarks()::note : note -> {});
    }

    /** A row can be judged only if training has seen all its levels. */
    private Residuals.@Nullable Judged judged(double[] trained) {
        double[] known = others.clone();
        for (Category factor : design.panel.absorbed()) {
            double[] totals = factor.codes().totals(trained);
            Arrays.setAll(known, i -> totals[factor.codes().ofRow()[i]] > 0 ? known[i] : 0);
        }
        if (!Arrays.equals(known, others)) {
            context.remarks()
                    .note(
                            "held-out rows in a level that their fold did not train on have no prediction, and are left out of its error");
        }
        return known.length == 0 ? null : new Residuals.Judged(known, measure);
    }

    private static double weightOf(Residuals.@Nullable Judged judged) {
        return judged == null ? 0 : Arrays.stream(judged.weights()).sum();
    }

    private List<Solution> solve(Surrogate rows, double aim, double @Nullable [][] lambdas, boolean heard) {
        Context own = context.forColumns(aim);
        try {
            return prices.solve(own, rows, weight, deviations, lambdas);
        } finally {
            own.cache().clear();
            if (heard) {
                context.remarks().adopt(own.remarks());
            }
        }
    }

    private Surrogate surrogate(Projection projection) {
        projection.refine(projection.shareFor(PROJECTED * context.tolerance() / projection.columns));
        int[] explained = IntStream.range(0, projection.columns)
                .filter(projection::isExplained)
                .toArray();
        if (explained.length > 0 && others.length == 0) {
            context.remarks()
                    .note("dropped " + design.panel.data().labels().describe(explained)
                            + ", which the effects explain");
        }
        return Surrogate.of(projection);
    }

    private static double[] dense(Solution fit) {
        return Vectors.scatter(fit.value(), fit.index(), fit.columns());
    }

    /** Every target's, from one projection. Without penalties, each gets its default ones. */
    List<Path> squares(double @Nullable [][] known, boolean withEffects) {
        double[][] targets = design.panel.data().targets();
        double[] weights = pruned(null);
        Residuals.Judged judged = judged(weights);
        try (Projection projection = new Projection(
                design,
                weights,
                targets,
                judged,
                new double[0][],
                wide,
                targets.length * prices.penalties().count())) {
            Surrogate rows = surrogate(projection);
            double aim = context.tolerance() / 2;
            double[][] lambdas = known != null
                    ? known
                    : solve(rows, aim, null, false).stream()
                            .map(first -> prices.penalties().from(first.lambda(), wide))
                            .toArray(double[][]::new);
            List<Solution> fits = solve(rows, aim, lambdas, judged == null);
            int count = lambdas[0].length;
            return IntStream.range(0, targets.length)
                    .mapToObj(t -> {
                        List<Solution> own = fits.subList(t * count, (t + 1) * count);
                        List<Combination> residuals = own.stream()
                                .map(fit -> projection.residual(t, dense(fit)))
                                .toList();
                        List<Estimates> found =
                                judged == null ? Estimates.of(projection, residuals, withEffects) : List.of();
                        return new Path(
                                IntStream.range(0, count)
                                        .mapToObj(k -> certified(own.get(k), projection, t)
                                                .with(
                                                        judged == null
                                                                ? found.get(k).summary()
                                                                : Summary.NONE))
                                        .toList(),
                                judged == null
                                        ? new double[0]
                                        : projection.residuals.measure(residuals, false).stream()
                                                .mapToDouble(Residuals.Measured::heldOut)
                                                .toArray(),
                                weightOf(judged));
                    })
                    .toList();
        }
    }

    /** The projection's error raises the objective by at most its square. */
    private Solution certified(Solution fit, Projection projection, int target) {
        double bound = fit.certificate()
                + Math.pow(projection.error(target, dense(fit)) / Slopes.scale(projection, target), 2);
        Ending ending = bound <= context.tolerance()
                ? Ending.CONVERGED
                : fit.ending() != Ending.CONVERGED
                        ? fit.ending()
                        : context.stopped(new Iterate(target, new double[0], fit.evidence())
                                        .after(Work.steps(projection.steps())))
                                .ending();
        return fit.restated(fit.lambda(), fit.objective(), bound, ending);
    }

    /** One target's, by proximal Newton steps from the largest penalty down. */
    Path counts(Family family, int number, double @Nullable [] known, boolean withEffects) {
        double[] target = design.panel.data().targets()[number];
        double[] weights = pruned(target);
        Residuals.Judged judged = judged(weights);
        try (Reweighting newton = new Reweighting(design, family, target, given, weights, judged, wide)) {
            Reweighting.Reached<Solution> last = descend(newton, newton.guess(), null, Double.NaN);
            double scale = last.terms().loss();
            double[] lambdas = known != null
                    ? known
                    : prices.penalties().from(last.detail().lambda(), wide);
            Solution[] fits = new Solution[lambdas.length];
            double[] heldOut = new double[lambdas.length];
            for (int k : Vectors.descending(IntStream.range(0, lambdas.length), place -> lambdas[place])) {
                double earlier = last.detail().lambda();
                // After a stop the rest keep the last point, of which nothing is known at their penalties.
                boolean stopped = context.watch().stop() != null;
                last = stopped
                        ? last
                        : descend(
                                newton,
                                last.state()
                                        .priced(
                                                earlier == 0
                                                        ? Double.MAX_VALUE
                                                        : last.state().price() * lambdas[k] / earlier),
                                new double[][] {{lambdas[k]}},
                                scale);
                Reweighting.State state = last.state();
                double price = stopped && earlier > 0 ? state.price() * lambdas[k] / earlier : state.price();
                Iterate iterate = newton.iterate(
                        last, number, Evidence.DUALITY_GAP, (last.terms().loss() + price + newton.constant) / weight);
                fits[k] = context.finish(
                                design.panel.data().labels().targets().get(number),
                                lambdas[k],
                                0,
                                state.coefficients(),
                                false,
                                stopped ? iterate.withCertificate(1) : iterate)
                        .with(Summary.NONE.with(
                                withEffects
                                        ? design.effects(state.coefficients(), state.means(), state.others(), weights)
                                        : List.of(),
                                null));
                heldOut[k] = last.terms().heldOut();
            }
            return new Path(List.of(fits), heldOut, weightOf(judged));
        }
    }

    /** The certificate is the model's gap with twice what the step gains, over the loss at the path's start. That first fit, which has no scale yet, goes to the last digits. */
    private Reweighting.Reached<Solution> descend(
            Reweighting newton, Reweighting.State from, double @Nullable [][] lambda, double scale) {
        Reweighting.Reached<Solution> reached =
                newton.solve(from, lambda == null ? 1e-14 : context.tolerance() / 10, (projection, stride) -> {
                    Solution fit = solve(surrogate(projection), context.tolerance() / 1000, lambda, false)
                            .get(0);
                    double size = Slopes.scale(projection, 0);
                    double unseen = lambda == null
                            ? 0
                            : fit.certificate() * size * size / 2 + Math.pow(projection.error(0, dense(fit)), 2);
                    return new Reweighting.Step<>(
                            dense(fit),
                            squares -> Math.max(0, fit.objective() * weight - squares / 2),
                            length -> (unseen + length * length)
                                    / Math.max(1e-9 * size * size, lambda == null ? size * size : scale),
                            fit);
                });
        reached.projection().close();
        return reached;
    }
}
