package dev.reprise.solve.effects;

import dev.reprise.engine.Ending;
import dev.reprise.engine.Work;
import dev.reprise.glm.Family;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Evidence;
import dev.reprise.solve.Iterate;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Rounding;
import dev.reprise.solve.Summary;
import dev.reprise.solve.linear.FetchedFactor;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A family's fits with no penalty and no bounds, with their effects and their standard errors. */
public record Estimator(Panel panel, ProblemKind kind, Family family, Errors errors) {
    /** The default for least squares whose factors are absorbed. That certificate is no square, so it has half the digits of the usual one. */
    public static final double TOLERANCE = 1e-8;

    /** Newton steps go on to this length where the errors need the weights at the answer, and project in full once they are below the other. */
    private static final double SETTLED = 1e-9;

    private static final double NEAR = 1e-4;

    /** For squares, or for counts whose factors are absorbed. */
    public Request request() {
        Data data = panel.data();
        return Request.on(
                data,
                kind,
                data.targets().length,
                context -> context.onMatrix((own, form) -> {
                    try (Design design = new Design(own, panel.with(form.apply(data.matrix())))) {
                        return answer(
                                design,
                                kind.has(ProblemKind.Trait.RESIDUALS)
                                        ? squares(design)
                                        : IntStream.range(0, data.targets().length)
                                                .mapToObj(t -> reweighted(design, t, null))
                                                .toList());
                    }
                }));
    }

    /** Takes each certified fit of another request to the last digits, and gives it its errors. The others say by themselves what is wrong. */
    public Request after(Request first) {
        return first.then((context, found) -> {
            List<Solution> fits = new ArrayList<>(found.solutions());
            context.untilStopped(() -> {
                if (family.sharesOutputs()) {
                    Collections.copy(fits, new ClassErrors(panel, errors).added(context, found.solutions()));
                    return;
                }
                try (Design design = new Design(
                        context, panel.with(context.readable(panel.data().matrix())))) {
                    IntStream.range(0, fits.size())
                            .filter(t -> fits.get(t).ending() == Ending.CONVERGED)
                            .forEach(t -> fits.set(t, reweighted(design, t, fits.get(t))));
                }
            });
            return new Answer(fits, List.of(), found.lengths(), found.deviations());
        });
    }

    private static Answer answer(Design design, List<Solution> fits) {
        return new Answer(fits, List.of(), fits.stream().mapToInt(fit -> 1).toArray(), design.deviations);
    }

    private double[] pruned(Design design, double[] given, double @Nullable [] counts) {
        return Pruning.weights(panel.absorbed(), given, counts, errors != Errors.NONE, design.context.remarks()::note);
    }

    private List<Solution> squares(Design design) {
        Context context = design.context;
        double[] given = panel.weights(row -> true);
        double[] weights = pruned(design, given, null);
        double[][] targets = panel.data().targets();
        boolean absorbs = !panel.absorbed().isEmpty();
        try (Projection projection = new Projection(design, weights, targets, null, new double[0][], false, 1)) {
            Slopes slopes = Slopes.to(
                    projection,
                    absorbs ? 1e-5 * Math.min(context.tolerance(), errors == Errors.NONE ? 1 : TOLERANCE) : 0);
            noteDependent(design, projection, slopes.factor());
            List<Estimates> all = Estimates.of(
                    projection,
                    IntStream.range(0, targets.length)
                            .mapToObj(t -> projection.residual(t, slopes.coefficients()[t]))
                            .toList(),
                    true);
            StandardErrors measure =
                    errors == Errors.NONE ? null : new StandardErrors(projection, slopes.factor(), weights, errors);
            return IntStream.range(0, targets.length)
                    .mapToObj(t -> {
                        Estimates fit = all.get(t);
                        double bound = slopes.bounds()[t];
                        Iterate iterate = new Iterate(t, slopes.coefficients()[t], Evidence.GRADIENT_NORM)
                                .withObjective(fit.squares() / 2 / (kind.isRegression() ? given.length : 1))
                                .withCertificate(absorbs ? bound : bound * bound)
                                .after(Work.steps(1 + projection.steps()));
                        if (iterate.certificate() > context.tolerance() && context.allows(iterate)) {
                            context.remarks()
                                    .warn(Rounding.warning(
                                            panel.data().labels().targets().get(t), "the columns that are left"));
                        }
                        return finished(design, context.stopped(iterate), fit.means())
                                .with(fit.summary()
                                        .with(
                                                fit.summary().effects(),
                                                measure == null ? null : measure.ofSquares(fit)));
                    })
                    .toList();
        }
    }

    private Solution finished(Design design, Iterate iterate, double[] means) {
        double intercept =
                panel.absorbed().isEmpty() && panel.intercept() ? means[0] - design.shift(iterate.point()) : 0;
        return design.context.finish(
                panel.data().labels().targets().get(iterate.problem()), 0, intercept, iterate.point(), false, iterate);
    }

    /** From a fit that keeps its certificate, since the steps only lower its objective; or else from a guess. */
    private Solution reweighted(Design design, int number, @Nullable Solution first) {
        double[] target = panel.data().targets()[number];
        double[] given = panel.weights(row -> true);
        double[] weights = pruned(design, given, target);
        double aim = errors != Errors.NONE ? SETTLED * (first == null ? 10 : 1) : 1;
        try (Reweighting newton = new Reweighting(design, family, target, given, weights, null, false)) {
            Reweighting.Reached<Slopes> reached = first == null
                    ? Settling.from(newton, newton.guess(), Math.min(aim, design.context.tolerance() / 10), NEAR)
                    : Settling.from(newton, Reweighting.State.guessed(panel.predictors(first)), aim, 1);
            try (Projection projection = reached.projection()) {
                Reweighting.State state = reached.state();
                noteDependent(design, projection, reached.detail().factor());
                Iterate iterate = newton.iterate(
                        reached,
                        number,
                        Evidence.GRADIENT_NORM,
                        (reached.terms().loss() + newton.constant) / given.length);
                Solution fit = finished(
                        design,
                        first == null
                                ? iterate
                                : iterate.withEvidence(first.evidence())
                                        .withCertificate(first.certificate())
                                        .after(Work.steps(first.rounds())),
                        state.means());
                boolean measured = errors != Errors.NONE && fit.ending() != Ending.UNBOUNDED;
                return fit.with(Summary.NONE.with(
                        design.effects(state.coefficients(), state.means(), state.others(), weights),
                        measured ? errors(newton, reached, weights) : null));
            }
        }
    }

    /** Where the variance is not known from the mean, classical errors take it from Pearson's residuals, and the curvature that the model expects. */
    private Summary.Errors errors(Reweighting newton, Reweighting.Reached<Slopes> reached, double[] weights) {
        if (errors == Errors.ROBUST || !family.hasDispersion()) {
            return new StandardErrors(reached.projection(), reached.detail().factor(), weights, errors)
                    .ofLikelihood(reached.state().coefficients(), false);
        }
        try (Projection expected = newton.projection(newton.at(reached.state().predictors(), true))) {
            expected.refine(0);
            return new StandardErrors(expected, expected.factor(), weights, errors)
                    .ofLikelihood(reached.state().coefficients(), true);
        }
    }

    private void noteDependent(Design design, Projection projection, FetchedFactor factor) {
        Labels labels = panel.data().labels();
        boolean absorbs = !panel.absorbed().isEmpty();
        int[] explained = Arrays.stream(factor.dependent())
                .filter(j -> absorbs && projection.isExplained(j))
                .toArray();
        int[] others = Arrays.stream(factor.dependent())
                .filter(j -> !absorbs || !projection.isExplained(j))
                .toArray();
        if (explained.length > 0) {
            design.context.remarks().note("dropped " + labels.describe(explained) + ", which the effects explain");
        }
        if (others.length > 0) {
            design.context
                    .remarks()
                    .note(labels.dependence(others) + (absorbs ? " and the effects" : "") + ", and "
                            + (others.length == 1 ? "was" : "were") + " dropped");
        }
    }
}
