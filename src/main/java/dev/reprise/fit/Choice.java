package dev.reprise.fit;

import dev.reprise.solve.Answer;
import dev.reprise.solve.Penalties;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Keeps each subject's fits and curve at its best l1 ratio, and puts them in the result's order. */
final class Choice {
    /** For each subject. The last two are empty without folds. */
    final List<List<Fit>> paths = new ArrayList<>();

    final List<CrossValidation> curves = new ArrayList<>();
    final List<Answer.HeldOut> heldOut = new ArrayList<>();

    private final Regression<?> problem;
    private final Targets subjects;
    private final Result all;

    /** {@code areas} puts a subject's areas under the ROC curve in place of its losses. */
    Choice(
            Regression<?> problem,
            Targets subjects,
            Result all,
            Answer answer,
            BiFunction<Integer, Answer.HeldOut, Answer.HeldOut> areas) {
        this.problem = problem;
        this.subjects = subjects;
        this.all = all;
        int count = subjects.all().size();
        int ratios = problem.l1Ratios.length;
        int[] ends = answer.lengths().clone();
        Arrays.parallelPrefix(ends, Integer::sum);
        for (int k = 0; k < count; k++) {
            Targets.Name subject = subjects.all().get(k);
            List<CrossValidation> searched = new ArrayList<>();
            for (int r = 0; r < ratios && !answer.heldOut().isEmpty(); r++) {
                Answer.HeldOut held = answer.heldOut().get(r * count + k);
                held = problem.measure.ranks() ? areas.apply(r * count + k, held) : held;
                searched.add(CrossValidation.of(
                                held.target(),
                                held.lambda(),
                                held.losses(),
                                held.weights(),
                                held.converged(),
                                problem.measure)
                        .as(subject.quantile(), ratios > 1 ? problem.l1Ratios[r] : Double.NaN, List.of()));
            }
            int best = IntStream.range(0, searched.size())
                    .reduce((one, other) ->
                            searched.get(other).score() < searched.get(one).score() ? other : one)
                    .orElse(0);
            int end = ends[best * count + k];
            paths.add(all.fits().subList(end - answer.lengths()[best * count + k], end).stream()
                    .map(fit -> fit.as(subject.classLabel(), subject.quantile()))
                    .toList());
            if (!searched.isEmpty()) {
                CrossValidation chosen = searched.remove(best);
                curves.add(chosen.as(subject.quantile(), chosen.l1Ratio(), searched));
                heldOut.add(answer.heldOut().get(best * count + k));
            }
        }
    }

    Result result(List<String> notes, List<String> warnings, List<Assessment> assessments) {
        int together = subjects.together();
        List<Fit> fits = together == 1
                ? paths.stream().flatMap(List::stream).toList()
                : IntStream.range(0, together * paths.get(0).size())
                        .mapToObj(k -> paths.get(k % together).get(k / together))
                        .toList();
        List<CrossValidation> kept =
                together == 1 ? curves : curves.stream().limit(1).toList();
        return new Result(
                all.problem(),
                all.device(),
                all.features(),
                all.encoding(),
                all.tolerance(),
                all.seconds(),
                all.rounds(),
                fits,
                kept,
                Stream.of(
                                all.notes().stream(),
                                notes.stream(),
                                kept.stream()
                                        .filter(curve -> !curve.others().isEmpty())
                                        .limit(3)
                                        .map(curve -> "the best l1 ratio for '" + curve.target() + "' is "
                                                + curve.l1Ratio() + ", and the fits are its own"))
                        .flatMap(each -> each)
                        .toList(),
                Stream.of(
                                warnings.stream(),
                                all.warnings().stream(),
                                kept.stream().flatMap(this::atTheEnd).distinct().limit(3))
                        .flatMap(each -> each)
                        .toList(),
                assessments,
                all.passes());
    }

    private Stream<String> atTheEnd(CrossValidation curve) {
        DoubleSummaryStatistics range = Arrays.stream(curve.lambda()).summaryStatistics();
        boolean listed = problem.penalties.list() != null;
        String start = "the best penalty for '" + curve.target() + "' lies at the end of the path: it is the ";
        if (range.getMin() == range.getMax() || curve.lambdaMin() == 0 || hasLevelled(curve, range.getMin())) {
            return Stream.empty();
        }
        return curve.lambdaMin() == range.getMin()
                ? Stream.of(start + "smallest, so a smaller one may be better; "
                        + (curve.lambda().length < problem.penalties.count()
                                ? "raise Regression.maxNonZeros()"
                                : listed ? "add one to Penalized.lambdas()" : "lower Penalized.lambdaMinRatio()"))
                : curve.lambdaMin() == range.getMax()
                        ? Stream.of(start + "largest, so "
                                + (listed ? "a larger one may be better" : "no penalised column seems to help"))
                        : Stream.empty();
    }

    /** The default path ends where a smaller penalty would gain next to nothing. */
    private boolean hasLevelled(CrossValidation curve, double least) {
        double[] errors = Arrays.stream(curve.mean())
                .map(mean -> problem.measure.ranks() ? 1 - mean : mean)
                .toArray();
        return problem.penalties.goesOn()
                && curve.lambdaMin() == least
                && errors.length >= problem.penalties.count()
                && !Penalties.stillFalls(errors, all.tolerance());
    }
}
