package dev.reprise.fit;

import static java.util.Objects.requireNonNull;

import dev.reprise.glm.Family;
import dev.reprise.glm.Measure;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Routes;
import dev.reprise.solve.path.RegressionModel;
import dev.reprise.solve.path.Regressions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One regression on one data set: it states the rows and the folds, and makes the solvers' answer the caller's result. */
final class RegressionRun {
    final Regression<?> problem;
    final Dataset given;
    final Data data;
    final Targets subjects;
    final Family family;

    /** Each row's fold. Those after the {@link #foldCount} are never held out. */
    final int @Nullable [] folds;

    final int foldCount;

    private final List<String> notes = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();

    RegressionRun(Regression<?> problem, Dataset given) {
        this.problem = problem;
        this.given = given;
        data = given.toSolve(problem.kind());
        subjects = problem.subjects(given, data);
        family = problem.kind().family(subjects.quantiles());
        requireTargets();
        double[][] strata = Arrays.stream(subjects.truths())
                .limit(!family.mayRunAway() ? 0 : subjects.all().size() / subjects.together())
                .map(truth -> Arrays.stream(truth).map(family::stratum).toArray())
                .toArray(double[][]::new);
        folds = Dispatcher.checked(
                        () -> Optional.ofNullable(Folds.assign(data, given.folds, problem.folds, problem.seed, strata)))
                .orElse(null);
        foldCount = folds == null ? 0 : Arrays.stream(folds).max().orElse(0);
        for (int t = 0; folds != null && t < strata.length; t++) {
            keepRare(folds, subjects.all().get(t).target(), strata[t]);
        }
        BadInputException.require(
                folds != null || problem.l1Ratios.length == 1,
                "several values of Regression.l1Ratios() need Regression.crossValidate() or Dataset.folds() to choose among them");
        BadInputException.require(
                measure(problem).suits(family),
                "Regression.measure() " + problem.measure + " does not suit " + problem.kind() + "; use "
                        + Arrays.stream(Measure.values())
                                .filter(each -> each.suits(family))
                                .map(Object::toString)
                                .collect(Collectors.joining(", ")));
        if (folds != null && problem.measure == CrossValidation.Measure.AUC) {
            requireAreas(folds);
        }
        remark();
    }

    private void requireAreas(int[] foldOf) {
        double[] weights = data.weights();
        for (int t = 0; t < subjects.all().size(); t++) {
            double[] truth = subjects.truths()[t];
            int[] seen = new int[foldCount];
            IntStream.range(0, foldOf.length)
                    .filter(i -> foldOf[i] <= foldCount && (weights == null || weights[i] > 0))
                    .forEach(i -> seen[foldOf[i] - 1] |= 1 << (int) truth[i]);
            BadInputException.require(
                    Arrays.stream(seen).anyMatch(classes -> classes == 0b11),
                    "Regression.measure() auc needs both classes of '"
                            + subjects.all().get(t).target() + "' in a fold; use fewer folds, or another measure");
        }
    }

    static Measure measure(Regression<?> problem) {
        return Measure.valueOf(problem.measure.name());
    }

    private void requireTargets() {
        for (int t = 0; t < given.targets().size(); t++) {
            double[] values = given.targetValues()[t];
            for (int i = 0; i < values.length; i++) {
                String refusal = Double.isFinite(values[i]) ? family.refusal(values[i]) : null;
                if (refusal != null) {
                    throw new BadInputException("the target '" + given.targets().get(t) + "' is "
                            + Classes.label(values[i]) + " in row " + (i + 1) + ", but " + refusal);
                }
            }
        }
    }

    private void keepRare(int[] foldOf, String target, double[] strata) {
        List<String> labels = subjects.classes().getOrDefault(target, List.of());
        Function<Double, String> name =
                stratum -> labels.isEmpty() ? "a value above 0" : "the class '" + labels.get(stratum.intValue()) + "'";
        List<Double> kept = Folds.keepRare(foldOf, foldCount, strata, data.weights());
        BadInputException.require(
                Arrays.stream(foldOf).anyMatch(fold -> fold <= foldCount),
                "no class of '" + target + "' has rows in two folds, so none can be held out");
        kept.forEach(
                stratum -> warnings.add(
                        name.apply(stratum) + " of '" + target
                                + "' is too rare for the folds: its rows lie in one, so they are always trained on and never held out"));
        Arrays.stream(strata)
                .filter(stratum -> !Double.isNaN(stratum))
                .boxed()
                .collect(Collectors.groupingBy(stratum -> stratum, TreeMap::new, Collectors.counting()))
                .forEach((stratum, rows) -> {
                    if (rows < foldCount && foldCount < data.rows() && !kept.contains(stratum)) {
                        warnings.add(name.apply(stratum) + " of '" + target + "' is rare: " + rows + " rows for "
                                + foldCount + " folds, so its held-out error is rough");
                    }
                });
    }

    private void remark() {
        IntStream.range(0, family.classifies() ? given.targets().size() : 0)
                .forEach(t -> Classes.leftOut(
                                given,
                                t,
                                requireNonNull(
                                        subjects.classes().get(given.targets().get(t))))
                        .ifPresent(notes::add));
        subjects.classes().entrySet().stream()
                .filter(each -> subjects.together() == 1)
                .sorted(Map.Entry.comparingByKey())
                .limit(3)
                .forEach(each -> notes.add("the model gives the probability that '" + each.getKey() + "' is '"
                        + each.getValue().get(1) + "', and not '"
                        + each.getValue().get(0) + "'; Logistic.positive() chooses"));
        if (family.sharesOutputs() && given.offsetValues() != null) {
            warnings.add("Dataset.offsets() adds the same to every class's predictor, so it changes no probability");
        }
        if (problem.joint && outputs() == 1) {
            warnings.add("Regression.joint() is unused, since there is one target");
        }
        if (folds == null && problem.measure != CrossValidation.Measure.DEVIANCE) {
            warnings.add("Regression.measure() is unused without Regression.crossValidate() or Dataset.folds()");
        }
        if (problem.groupsByInput && given.encoding().inputs().stream().allMatch(input -> input.width() <= 1)) {
            warnings.add("Regression.groupTextColumns() is unused, since no text column has several indicators");
        }
    }

    private int outputs() {
        return subjects.together() > 1
                ? subjects.together()
                : problem.joint ? given.targets().size() : 1;
    }

    static List<RegressionModel> models(
            Regression<?> problem, Family family, int outputs, int[] groups, boolean keepsFolds) {
        return Arrays.stream(problem.l1Ratios)
                .mapToObj(ratio -> new RegressionModel(
                        family,
                        ratio,
                        problem.factors,
                        problem.bounds,
                        problem.standardize,
                        problem.intercept,
                        outputs,
                        problem.joint,
                        groups,
                        keepsFolds))
                .toList();
    }

    /** The offsets that the solvers must add. The others are in the targets, or change nothing. */
    private double @Nullable [] offsets() {
        return problem.kind().has(ProblemKind.Trait.RESIDUALS) || family.sharesOutputs() ? null : given.offsetValues();
    }

    private Observations rows(Matrix matrix) {
        return new Observations(
                matrix,
                subjects.values(),
                data.weights(),
                folds,
                folds == null
                        ? 0
                        : Math.max(foldCount, Arrays.stream(folds).max().orElse(0)),
                foldCount,
                offsets(),
                measure(problem));
    }

    /** The solvers' answer for the model with no columns, on the same folds. */
    Answer withoutColumns() {
        Matrix empty = new SparseMatrix(1, new int[data.rows() + 1], new int[0], new double[0]);
        RegressionModel model = new RegressionModel(
                family, 1, new double[] {1}, Bounds.NONE, true, true, subjects.together(), false, new int[0], true);
        return Dispatcher.answer(
                        Solver.defaults().device("cpu").threads(1),
                        Encoding.NONE,
                        () -> Regressions.request(
                                problem.kind(),
                                rows(empty),
                                new Labels(List.of(), subjects.targets()),
                                Routes.Load.NONE,
                                List.of(model),
                                Penalties.PATH.listed(new double[] {1})))
                .getValue();
    }

    Result result() {
        int[] groups = problem.groupsByInput ? given.encoding().inputOfColumn() : problem.groups;
        Dataset encoded = given.encoded(given.encoding().with(subjects.classes()));
        List<RegressionModel> models = models(
                problem, family, outputs(), groups, problem.assess || problem.measure == CrossValidation.Measure.AUC);
        Map.Entry<Result, Answer> solved = Dispatcher.answer(
                problem.solver,
                encoded,
                () -> Regressions.request(
                        problem.kind(),
                        rows(data.matrix()),
                        data.labels().with(subjects.targets(), 1),
                        Routes.Load.of(data.matrix()),
                        models,
                        problem.penalties));
        Judgement judgement = new Judgement(this);
        Choice choice = new Choice(problem, subjects, solved.getKey(), solved.getValue(), judgement::areas);
        return choice.result(notes, warnings, problem.assess ? judgement.assess(choice) : List.of());
    }
}
