package dev.reprise.solve.effects;

import dev.reprise.engine.Ending;
import dev.reprise.glm.Measure;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Answer.Solution;
import dev.reprise.solve.Data;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Request;
import dev.reprise.solve.path.Regressions;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Paths of penalties whose factors are absorbed. Each fold finds its own effects.
 *
 * @param models one for each l1 ratio
 * @param fitted the rows of the fits that are returned
 * @param chosen the penalties that a curve chooses
 */
public record AbsorbedPaths(
        Panel panel,
        ProblemKind kind,
        List<Prices> models,
        IntPredicate fitted,
        List<Fold> folds,
        Measure measure,
        Function<Answer.HeldOut, double[]> chosen) {
    /** A path with more effects than this keeps only those of its last fit, and of the ones that are chosen. */
    private static final long MOST_EFFECTS = 2_000_000;

    /** The rows that a fold trains on, and those that judge it. */
    public record Fold(IntPredicate trains, IntPredicate judged) {}

    public Request request() {
        Data data = panel.data();
        int fits = models.size()
                * data.targets().length
                * models.get(0).penalties().count()
                * (folds.size() + 1);
        return Request.on(
                data,
                kind,
                fits,
                context -> context.onMatrix((own, form) -> {
                    try (Design design = new Design(own, panel.with(form.apply(data.matrix())))) {
                        return models.stream()
                                .map(prices -> answer(design, prices))
                                .reduce(Answer::plus)
                                .orElseThrow();
                    }
                }));
    }

    private List<PathOnRows.Path> paths(PathOnRows rows, double @Nullable [][] lambdas, boolean withEffects) {
        return kind.has(ProblemKind.Trait.RESIDUALS)
                ? rows.squares(lambdas, withEffects)
                : IntStream.range(0, panel.data().targets().length)
                        .mapToObj(t -> rows.counts(
                                kind.family(new double[0]), t, lambdas == null ? null : lambdas[t], withEffects))
                        .toList();
    }

    private Answer answer(Design design, Prices prices) {
        int targets = panel.data().targets().length;
        double[] listed = prices.penalties().list();
        long effects = panel.absorbed().stream()
                .mapToLong(factor -> factor.codes().levels())
                .sum();
        boolean keepsAll =
                prices.penalties().count() <= 3 || effects * prices.penalties().count() * targets <= MOST_EFFECTS;
        PathOnRows whole = new PathOnRows(design, prices, panel.weights(fitted), new double[0], measure);
        List<List<Solution>> fits = paths(
                        whole,
                        listed == null
                                ? null
                                : Collections.nCopies(targets, listed).toArray(double[][]::new),
                        keepsAll)
                .stream()
                .map(PathOnRows.Path::fits)
                .toList();
        double[][] lambdas = fits.stream()
                .map(own -> own.stream().mapToDouble(Solution::lambda).toArray())
                .toArray(double[][]::new);
        List<int[]> places = fits.stream()
                .map(own -> places(
                        prices.joint() ? fits.get(0) : own, prices.penalties().mostNonZeros()))
                .toList();
        List<List<PathOnRows.Path>> judged = folds.stream()
                .map(fold -> paths(
                        new PathOnRows(design, prices, panel.weights(fold.trains), panel.weights(fold.judged), measure),
                        lambdas,
                        false))
                .toList();
        List<Answer.HeldOut> curves = IntStream.range(0, folds.isEmpty() ? 0 : targets)
                .mapToObj(t -> curve(
                        design, judged, t, prices.joint() ? Vectors.range(targets) : new int[] {t}, places.get(t)))
                .toList();
        List<List<Solution>> kept = IntStream.range(0, targets)
                .mapToObj(t ->
                        Arrays.stream(places.get(t)).mapToObj(fits.get(t)::get).toList())
                .toList();
        return new Answer(
                (keepsAll ? kept : withChosenEffects(design, whole, kept, curves))
                        .stream().flatMap(List::stream).toList(),
                curves,
                places.stream().mapToInt(own -> own.length).toArray(),
                design.deviations);
    }

    /** Down to the first fit with more than so many non-zeros. */
    private static int[] places(List<Solution> path, int most) {
        double end = path.stream()
                .filter(fit -> fit.index().length > most)
                .mapToDouble(Solution::lambda)
                .max()
                .orElse(0);
        return IntStream.range(0, path.size())
                .filter(k -> path.get(k).lambda() >= end)
                .toArray();
    }

    private static Answer.HeldOut curve(
            Design design, List<List<PathOnRows.Path>> judged, int target, int[] summed, int[] places) {
        List<PathOnRows.Path> own =
                judged.stream().map(fold -> fold.get(target)).toList();
        double[] weights = own.stream().mapToDouble(PathOnRows.Path::weight).toArray();
        Refusal.require(
                Arrays.stream(weights).sum() > 0,
                "no held-out row can be predicted, since each has a level of Dataset.absorb() that its fold did not train on; choose folds that cut across the levels");
        boolean converged = own.stream()
                .allMatch(path ->
                        Arrays.stream(places).allMatch(k -> path.fits().get(k).ending() == Ending.CONVERGED));
        if (!converged) {
            design.context.remarks().warn(Regressions.FOLDS_FELL_SHORT);
        }
        List<Solution> first = own.get(0).fits();
        return new Answer.HeldOut(
                first.get(0).target(),
                Vectors.of(places.length, k -> first.get(places[k]).lambda()),
                judged.stream()
                        .map(fold -> Vectors.of(
                                places.length,
                                k -> Arrays.stream(summed)
                                        .mapToDouble(t -> fold.get(t).heldOut()[places[k]])
                                        .sum()))
                        .toArray(double[][]::new),
                weights,
                converged);
    }

    private List<List<Solution>> withChosenEffects(
            Design design, PathOnRows whole, List<List<Solution>> fits, List<Answer.HeldOut> curves) {
        design.context
                .remarks()
                .note("the path has too many effects to keep, so only its last fit"
                        + (curves.isEmpty() ? " has" : " and the chosen ones have") + " theirs, and can predict");
        double[][] wanted = IntStream.range(0, fits.size())
                .mapToObj(t -> DoubleStream.concat(
                                Arrays.stream(curves.isEmpty() ? new double[0] : chosen.apply(curves.get(t))),
                                fits.get(t).stream().mapToDouble(Solution::lambda).min().stream())
                        .toArray())
                .toArray(double[][]::new);
        List<PathOnRows.Path> again = paths(whole, wanted, true);
        return IntStream.range(0, fits.size())
                .mapToObj(t -> fits.get(t).stream()
                        .map(fit -> again.get(t).fits().stream()
                                .filter(other -> other.lambda() == fit.lambda())
                                .findFirst()
                                .orElse(fit))
                        .toList())
                .toList();
    }
}
