package dev.reprise.solve.path;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Vectors;
import dev.reprise.problem.Region;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Context;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.MethodName;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.Settings;
import dev.reprise.solve.linear.BoxSolver;
import dev.reprise.solve.linear.DesignMatrix;
import dev.reprise.solve.linear.LeastSquaresSolver;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Least squares at each ridge, within any bounds, and on each fold. A fold keeps the ridge and the other rows' weights as they are.
 *
 * @param inTime whether the folds are {@link TimeFolds}
 */
public record LeastSquaresPath(
        Data data, boolean intercept, double[] ridges, Bounds bounds, int @Nullable [] folds, boolean inTime) {
    public Request request() {
        long fits = (long) data.targets().length * ridges.length * (foldCount() + 1);
        Refusal.require(
                fits <= Regressions.MOST_FITS,
                "ridges, targets and folds make " + fits + " fits; the limit is " + Regressions.MOST_FITS);
        return Request.on(
                data,
                bounds.any() ? ProblemKind.BOUNDED_LSTSQ : ProblemKind.LSTSQ,
                (int) fits,
                context -> context.onMatrix((own, form) -> new LeastSquaresPath(
                                data.with(form.apply(data.matrix())), intercept, ridges, bounds, folds, inTime)
                        .solve(own)));
    }

    private int foldCount() {
        return folds == null ? 0 : Arrays.stream(folds).max().orElse(0) - (inTime ? 1 : 0);
    }

    private Answer solve(Context context) {
        if (folds != null && foldCount() == 1) {
            return validate(context, folds);
        }
        DesignMatrix design = new DesignMatrix(context, data, intercept);
        if (folds == null) {
            return new Answer(fit(context, design), List.of(), new int[0], design.deviations());
        }
        double[][][] losses = new double[data.targets().length][foldCount()][];
        List<Solution> fits;
        if (foldCount() < data.rows() || bounds.any()) {
            fits = fit(context, design);
        } else {
            LeastSquaresSolver solver = new LeastSquaresSolver(context, design, context.tolerance());
            LeastSquaresSolver.Path path = solver.solve(context.pairing().method(), ridges, true);
            fits = solver.solutions(context.pairing().method(), path, ridges);
            double[][] byRidge = solver.leaveOneOut(path);
            for (int t = 0; t < losses.length; t++) {
                for (int i = 0; i < folds.length; i++) {
                    losses[t][folds[i] - 1] = new double[ridges.length];
                    for (int r = 0; r < ridges.length; r++) {
                        losses[t][folds[i] - 1][r] = byRidge[r * losses.length + t][i];
                    }
                }
            }
        }
        return new Answer(fits, validate(context, design, folds, losses, fits), new int[0], design.deviations());
    }

    /** The rows of fold 0 are held out, and the fits are those of a file of the others. */
    private Answer validate(Context context, int[] foldOf) {
        double[] given = requireNonNullElse(data.weights(), Vectors.of(foldOf.length, i -> 1));
        double[] kept = Vectors.of(given.length, i -> foldOf[i] * given[i]);
        // The solvers bring the weights to a mean of 1 over all the rows.
        double share = Arrays.stream(foldOf).average().orElseThrow();
        LeastSquaresPath rest = weighted(kept, share);
        DesignMatrix design = new DesignMatrix(context, rest.data, intercept);
        List<Solution> fits = rest.fit(context, design);
        double[] heldOut = Vectors.of(given.length, i -> given[i] - kept[i]);
        double[][] errors = errors(context, design, fits, heldOut);
        return new Answer(
                IntStream.range(0, fits.size())
                        .mapToObj(k -> fits.get(k)
                                .restated(
                                        ridges[k % ridges.length],
                                        share * fits.get(k).objective(),
                                        fits.get(k).certificate(),
                                        fits.get(k).ending()))
                        .toList(),
                IntStream.range(0, errors.length)
                        .mapToObj(t -> new Answer.HeldOut(
                                data.labels().targets().get(t),
                                ridges.clone(),
                                new double[][] {errors[t]},
                                new double[] {Arrays.stream(heldOut).sum()},
                                true))
                        .toList(),
                new int[0],
                design.deviations());
    }

    /** With other weights, and each ridge over a share. */
    private LeastSquaresPath weighted(double[] weights, double share) {
        return new LeastSquaresPath(
                new Data(data.matrix(), data.targets(), weights, data.labels(), false),
                intercept,
                Vectors.of(ridges.length, r -> ridges[r] / share),
                bounds,
                null,
                false);
    }

    /** By target and ridge. */
    private double[][] errors(Context context, DesignMatrix design, List<Solution> fits, double[] weights) {
        double[] all = design.errors(
                context.device(),
                fits.stream()
                        .map(fit -> Vectors.scatter(fit.value(), fit.index(), fit.columns()))
                        .toArray(double[][]::new),
                k -> k / ridges.length,
                data.targets(),
                weights);
        return IntStream.range(0, data.targets().length)
                .mapToObj(t -> Arrays.copyOfRange(all, t * ridges.length, (t + 1) * ridges.length))
                .toArray(double[][]::new);
    }

    /** Fits each fold whose losses are not yet known. */
    private List<Answer.HeldOut> validate(
            Context context, DesignMatrix whole, int[] foldOf, double[][][] losses, List<Solution> fits) {
        double[] given = requireNonNullElse(data.weights(), Vectors.of(foldOf.length, i -> 1));
        double mean = Arrays.stream(given).average().orElseThrow();
        double[] weights = Vectors.of(given.length, i -> given[i] / mean);
        double[] heldOut = new double[foldCount()];
        IntStream.range(0, foldOf.length)
                .filter(i -> foldOf[i] <= heldOut.length)
                .forEach(i -> heldOut[foldOf[i] - 1] += weights[i]);
        BitSet failed = new BitSet();
        for (int f = 0; f < heldOut.length; f++) {
            int fold = f;
            double[] known = losses[0][fold];
            boolean unknown = known == null || Arrays.stream(known).anyMatch(Double::isNaN);
            List<Solution> own = new ArrayList<>(unknown ? List.of() : fits);
            if (unknown
                    && (context.watch().stop() != null
                            || !context.untilStopped(
                                    () -> own.addAll(fitFold(context, fold, foldOf, weights, losses))))) {
                // The best point so far of a fold that has not been measured is 0.
                double[] errors = whole.errors(
                        context.device(),
                        new double[losses.length][data.columns()],
                        t -> t,
                        data.targets(),
                        Vectors.of(weights.length, i -> foldOf[i] == fold + 1 ? weights[i] : 0));
                IntStream.range(0, losses.length)
                        .forEach(t -> losses[t][fold] = Vectors.of(ridges.length, r -> errors[t]));
                failed.set(0, losses.length);
                continue;
            }

            IntStream.range(0, own.size())
                    .filter(k -> own.get(k).ending() != Ending.CONVERGED)
                    .forEach(k -> failed.set(k / ridges.length));
        }
        if (!failed.isEmpty()) {
            context.remarks().warn(Regressions.FOLDS_FELL_SHORT);
        }
        return IntStream.range(0, losses.length)
                .mapToObj(t -> new Answer.HeldOut(
                        data.labels().targets().get(t), ridges.clone(), losses[t], heldOut, !failed.get(t)))
                .toList();
    }

    private List<Solution> fitFold(Context context, int fold, int[] foldOf, double[] weights, double[][][] losses) {
        int last = inTime ? losses[0].length : fold + 1;
        IntPredicate out = i -> foldOf[i] > fold && foldOf[i] <= last;
        double[] kept = Vectors.of(weights.length, i -> out.test(i) ? 0 : weights[i]);
        double mean = Arrays.stream(kept).average().orElseThrow();
        Refusal.require(mean > 0, "fold " + (fold + 1) + " holds all the weight, and leaves none to train on");
        // The solvers bring the weights to a mean of 1, so the ridge goes with them.
        LeastSquaresPath rest = weighted(kept, mean);
        Context own = context.tentative();
        DesignMatrix design = new DesignMatrix(own, rest.data, intercept);
        List<Solution> fits = rest.fit(own, design);
        double[][] errors =
                errors(own, design, fits, Vectors.of(weights.length, i -> foldOf[i] == fold + 1 ? weights[i] : 0));
        IntStream.range(0, losses.length).forEach(t -> losses[t][fold] = errors[t]);
        return fits;
    }

    /** By target, and then by ridge. */
    private List<Solution> fit(Context context, DesignMatrix design) {
        if (!bounds.any()) {
            LeastSquaresSolver solver = new LeastSquaresSolver(context, design, context.tolerance());
            return solver.solutions(
                    context.pairing().method(), solver.solve(context.pairing().method(), ridges, false), ridges);
        }
        Region.Box box = bounds.box(data.columns(), data.labels());
        Settings settings = context.settings();
        boolean byDefault = !settings.namesMethod()
                && !settings.plain()
                && settings.maxRounds() == null
                && context.trace() == null
                && context.tolerance() > 0;
        List<Solution> unbound = byDefault ? unbound(context, design, box) : List.of();
        if (!unbound.isEmpty()) {
            return unbound;
        }
        @Nullable Solution[] fits = new Solution[data.targets().length * ridges.length];
        for (int r = 0; byDefault && r < ridges.length; r++) {
            @Nullable Solution[] found = BoxSolver.solve(context, design, ridges[r], box);
            for (int t = 0; t < found.length; t++) {
                fits[t * ridges.length + r] = found[t];
            }
        }
        int[] open = IntStream.range(0, fits.length)
                .filter(k -> fits[k] == null)
                .map(k -> k / ridges.length)
                .distinct()
                .toArray();
        List<Solution> rest = open.length == 0 ? List.of() : asRegression(context, open);
        for (int k = 0; k < rest.size(); k++) {
            int target = open[k / ridges.length];
            fits[target * ridges.length + k % ridges.length] =
                    rest.get(k).explaining(Vectors.squaredNorm(design.targets[target]), data.rows());
        }
        return Arrays.stream(fits).map(Objects::requireNonNull).toList();
    }

    /** A regression with a ridge, whose objective is this one over the number of rows. */
    private List<Solution> asRegression(Context context, int[] targets) {
        return new Regressions(
                        context.dividedBy(data.rows()),
                        new Observations(
                                data.matrix(),
                                Arrays.stream(targets)
                                        .mapToObj(t -> data.targets()[t])
                                        .toArray(double[][]::new),
                                data.weights(),
                                null,
                                0),
                        new Labels(
                                data.labels().features(),
                                Arrays.stream(targets)
                                        .mapToObj(data.labels().targets()::get)
                                        .toList()),
                        RegressionModel.ridge(bounds, intercept),
                        Penalties.PATH.listed(ridges))
                .solve()
                .solutions();
    }

    /** Bounds that keep clear of 0 often do not bind, and then the answer is the one without them. Empty if any does. */
    private List<Solution> unbound(Context context, DesignMatrix design, Region.Box box) {
        if (IntStream.range(0, data.columns()).anyMatch(j -> box.lower()[j] >= 0 || box.upper()[j] <= 0)) {
            return List.of();
        }
        Context own = context.tentative();
        LeastSquaresSolver solver = new LeastSquaresSolver(own, design, context.tolerance());
        LeastSquaresSolver.Path path = solver.solve(MethodName.LSMR, ridges, false);
        if (path.iterates().stream()
                .flatMap(List::stream)
                .anyMatch(iterate -> iterate.certificate() > context.tolerance() || !box.contains(iterate.point()))) {
            return List.of();
        }
        List<Solution> fits = solver.solutions(MethodName.LSMR, path, ridges);
        context.remarks().adopt(own.remarks());
        return fits;
    }
}
