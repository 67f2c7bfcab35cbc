package dev.reprise.fit;

import static java.util.Objects.requireNonNull;

import dev.reprise.glm.Family;
import dev.reprise.glm.Measure;
import dev.reprise.glm.Observations;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.Penalties;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Request;
import dev.reprise.solve.Routes;
import dev.reprise.solve.effects.Estimator;
import dev.reprise.solve.effects.Panel;
import dev.reprise.solve.effects.Prices;
import dev.reprise.solve.many.SmallModel;
import dev.reprise.solve.path.RegressionModel;
import dev.reprise.solve.path.Regressions;
import dev.reprise.solve.path.TimeFolds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Supplier;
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
        family = problem.family(given, subjects);
        requireTargets(given, family);
        double[][] strata = Arrays.stream(subjects.truths())
                .limit(
                        !family.mayRunAway() && family.coupling().isEmpty()
                                ? 0
                                : subjects.all().size() / subjects.together())
                .map(truth -> Arrays.stream(truth).map(family::stratum).toArray())
                .toArray(double[][]::new);
        folds = Dispatcher.checked(() -> Optional.ofNullable(
                        problem.inTime
                                ? Folds.inTime(given, problem.folds)
                                : Folds.assign(data, given, problem.folds, problem.seed, strata)))
                .orElse(null);
        foldCount = folds == null
                ? 0
                : problem.inTime ? problem.folds : Arrays.stream(folds).max().orElse(0);
        for (int t = 0; folds != null && !validates() && !problem.inTime && t < strata.length; t++) {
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
            requireAreas();
        }
        remark();
    }

    boolean validates() {
        return given.validationMarks() != null;
    }

    /** Which of the held-out sets a row is in, from 0; or −1. */
    int heldOutIn(int row) {
        return folds == null ? -1 : validates() ? -folds[row] : folds[row] <= foldCount ? folds[row] - 1 : -1;
    }

    private void requireAreas() {
        double[] weights = data.weights();
        for (int t = 0; t < subjects.all().size(); t++) {
            double[] truth = subjects.truths()[t];
            int[] seen = new int[foldCount];
            IntStream.range(0, truth.length)
                    .filter(i -> heldOutIn(i) >= 0 && (weights == null || weights[i] > 0))
                    .forEach(i -> seen[heldOutIn(i)] |= 1 << (int) truth[i]);
            BadInputException.require(
                    Arrays.stream(seen).anyMatch(classes -> classes == 0b11),
                    "Regression.measure() auc needs both classes of '"
                            + subjects.all().get(t).target() + "' in a fold; use fewer folds, or another measure");
        }
    }

    static Measure measure(Regression<?> problem) {
        return Measure.valueOf(problem.measure.name());
    }

    private static void requireTargets(Dataset given, Family family) {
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
        Function<Double, String> name = stratum -> labels.isEmpty()
                ? (family.coupling().isEmpty() ? "a value above 0" : "an event")
                : "the class '" + labels.get(stratum.intValue()) + "'";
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
        notes.addAll(positives(problem, subjects.classes()));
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

    static Result byGroup(Regression<?> problem, Dataset given) {
        Fitting fitting = fitting(problem, given);
        return ManyFits.byGroup(fitting).withNotes(positives(problem, fitting.classes()));
    }

    private static List<String> positives(Regression<?> problem, Map<String, List<String>> classes) {
        return classes.entrySet().stream()
                .filter(each -> problem.kind() == ProblemKind.LOGISTIC)
                .sorted(Map.Entry.comparingByKey())
                .limit(3)
                .map(each -> "the model gives the probability that '" + each.getKey() + "' is '"
                        + each.getValue().get(1) + "', and not '"
                        + each.getValue().get(0) + "'; Logistic.positive() chooses")
                .toList();
    }

    /** For many sets of the rows. */
    static Fitting fitting(Regression<?> problem, Dataset given) {
        Data data = given.toSolve(problem.kind());
        Targets subjects = problem.subjects(given, data);
        Family family = problem.family(given, subjects);
        requireTargets(given, family);
        return fitting(problem, given, data, subjects, family);
    }

    private static Fitting fitting(Regression<?> problem, Dataset given, Data data, Targets subjects, Family family) {
        boolean suits = given.columns() <= SmallModel.MOST_COLUMNS
                && !Panels.isAsked(given, problem.errors)
                && family.coupling().isEmpty()
                && !family.sharesOutputs()
                && family.piecewiseLinear().isEmpty()
                && problem.l1Ratios.length == 1
                && problem.groups.length == 0
                && !problem.groupsByInput
                && !problem.joint
                && problem.bounds.holdZero()
                && problem.measure != CrossValidation.Measure.AUC
                && measure(problem).suits(family)
                && problem.penalties.mostNonZeros() >= given.columns();
        SmallModel small = !suits
                ? null
                : Dispatcher.checked(() -> new SmallModel(
                        family,
                        problem.penalties,
                        problem.l1Ratios[0],
                        Bounds.forEach(PenaltyFactors.of(problem, given), given.columns(), "penalty factors"),
                        problem.bounds.box(given.columns(), data.labels()),
                        problem.standardize,
                        problem.intercept,
                        false,
                        measure(problem)));
        return new Fitting(
                problem.kind(),
                problem.solver,
                given,
                new Data(data.matrix(), subjects.values(), data.weights(), data.labels(), false),
                subjects.classes(),
                small,
                problem.folds,
                problem.inTime,
                problem.seed,
                (own, solver) -> new RegressionRun(
                                problem.assess(false)
                                        .lambdaCount(problem.penalties.pathLength())
                                        .solver(solver),
                                own)
                        .result());
    }

    private Request request(
            Observations rows, Labels labels, Routes.Load load, List<RegressionModel> models, Penalties penalties) {
        return problem.inTime
                ? TimeFolds.request(problem.kind(), rows, labels, load, models, penalties)
                : Regressions.request(problem.kind(), rows, labels, load, models, penalties);
    }

    private int outputs() {
        return subjects.together() > 1
                ? subjects.together()
                : problem.joint ? given.targets().size() : 1;
    }

    static List<RegressionModel> models(
            Regression<?> problem, Family family, int outputs, double[] factors, int[] groups, boolean keepsFolds) {
        return Arrays.stream(problem.l1Ratios)
                .mapToObj(ratio -> new RegressionModel(
                        family,
                        new double[] {ratio},
                        factors,
                        problem.bounds,
                        problem.standardize,
                        problem.intercept,
                        outputs,
                        problem.joint,
                        groups,
                        keepsFolds))
                .toList();
    }

    double[] factors() {
        return PenaltyFactors.of(problem, given);
    }

    /** So may the groups. Each covariate is then alone in one. */
    private int[] groups() {
        int[] stated = problem.groups;
        return stated.length + given.encoding().covariateColumns() != given.columns()
                ? stated
                : IntStream.range(0, given.columns())
                        .map(j -> j < stated.length ? stated[j] : j)
                        .toArray();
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
                validates() ? 0 : foldCount,
                offsets(),
                measure(problem));
    }

    /** The solvers' answer for the model with no columns, on the same folds. */
    Answer withoutColumns() {
        Matrix empty = Matrix.zeros(data.rows(), 1);
        RegressionModel model = new RegressionModel(
                family,
                new double[] {1},
                new double[] {1},
                Bounds.NONE,
                true,
                true,
                subjects.together(),
                false,
                new int[0],
                true);
        return Dispatcher.answer(
                        Solver.defaults().device("cpu").threads(1),
                        Encoding.NONE,
                        () -> request(
                                rows(empty),
                                new Labels(List.of(), subjects.targets()),
                                Routes.Load.NONE,
                                List.of(model),
                                Penalties.PATH.listed(new double[] {1})))
                .getValue();
    }

    private Request request(List<RegressionModel> models) {
        Labels labels = data.labels().with(subjects.targets(), 1);
        Supplier<Request> plain =
                () -> request(rows(data.matrix()), labels, Routes.Load.of(data.matrix()), models, problem.penalties);
        if (!Panels.isAsked(given, problem.errors)) {
            return fitting(problem, given, data, subjects, family).quickened(plain.get());
        }
        Panels.requireDefaults(problem.solver);
        boolean squares = problem.kind().has(ProblemKind.Trait.RESIDUALS);
        Panel panel = Panels.of(
                given,
                new Data(data.matrix(), subjects.values(), data.weights(), labels, false),
                offsets(),
                problem.intercept);
        if (problem.isFree(given)) {
            Estimator estimator =
                    new Estimator(panel, problem.kind(), family, Panels.errors(given, problem.errors, true));
            return squares || !given.absorbed().isEmpty() ? estimator.request() : estimator.after(plain.get());
        }
        BadInputException.require(
                squares || outputs() == 1, "with Dataset.absorb(), only lasso takes Regression.joint()");
        return Panels.paths(
                panel,
                problem.kind(),
                models.stream()
                        .<Prices>map(model -> new Prices.Net(model, problem.penalties))
                        .toList(),
                folds,
                foldCount,
                problem.inTime,
                problem.measure);
    }

    Result result() {
        int[] groups = problem.groupsByInput ? given.encoding().inputOfColumn() : groups();
        Dataset encoded = given.encoded(given.encoding().with(subjects.classes()));
        List<RegressionModel> models =
                models(problem, family, outputs(), factors(), groups, problem.assess || problem.measure.ranks());
        Map.Entry<Result, Answer> solved = Dispatcher.answer(problem.solver, encoded, () -> request(models));
        Judgement judgement = new Judgement(this);
        return Dispatcher.checked(() -> {
            Choice choice = new Choice(problem, subjects, solved.getKey(), solved.getValue(), judgement::areas);
            // After a stop, nobody wants to wait for another pass.
            boolean stopped = !data.matrix().inMemory()
                    && solved.getKey().fits().stream()
                            .anyMatch(fit -> fit.status() == Status.INTERRUPTED || fit.status() == Status.TIME_LIMIT);
            return problem.completed(
                    this,
                    choice.result(
                                    notes,
                                    warnings,
                                    problem.assess
                                                    && !stopped
                                                    && given.absorbed().isEmpty()
                                            ? judgement.assess(choice)
                                            : List.of())
                            .afterPasses(judgement.passes()));
        });
    }
}
