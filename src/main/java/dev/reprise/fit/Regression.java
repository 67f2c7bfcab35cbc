package dev.reprise.fit;

import dev.reprise.glm.Family;
import dev.reprise.glm.RowSource;
import dev.reprise.solve.Answer;
import dev.reprise.solve.Bounds;
import dev.reprise.solve.Data;
import dev.reprise.solve.Labels;
import dev.reprise.solve.ProblemKind;
import dev.reprise.solve.Routes;
import dev.reprise.solve.path.Regressions;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A mean loss plus λ Σ fⱼ(ρ|βⱼ| + (1 − ρ)βⱼ²/2). By default there is an intercept, and each coefficient is penalised as
 * if its column had unit variance. Coefficients come back in the data's own units.
 *
 * @param <T> the problem's own class
 */
public abstract sealed class Regression<T extends Regression<T>> extends Penalized<T>
        permits Lasso, Logistic, Multinomial, LogLinear, Quantile, Cox {
    double[] l1Ratios = {1};
    int[] groups = {};
    boolean groupsByInput;
    boolean joint;
    boolean assess;
    CrossValidation.Measure measure = CrossValidation.Measure.DEVIANCE;
    double[] factors = {1};
    List<String> unpenalized = List.of();
    Bounds bounds = Bounds.NONE;
    boolean standardize = true;
    boolean intercept = true;
    int folds;
    boolean inTime;
    int resamples;
    long seed;

    @Nullable
    StandardErrors errors;

    Regression() {}

    /** ρ: 1 for the LASSO, which is the default, and 0 for ridge. */
    public final T l1Ratio(double value) {
        return l1Ratios(value);
    }

    /** Several ρ for cross-validation to choose among. Each target's fits are those of its best one. */
    public final T l1Ratios(double... values) {
        BadInputException.require(values.length > 0, "at least one l1 ratio is needed");
        for (double value : values) {
            BadInputException.require(value >= 0 && value <= 1, "the l1 ratio must be from 0 to 1, not " + value);
        }
        return with(copy -> copy.l1Ratios = Arrays.stream(values).distinct().toArray());
    }

    /** A label for each column. Those with the same one enter and leave together: the L1 term becomes Σ √(size of g)·‖β_g‖₂. */
    public final T groups(List<String> labels) {
        Map<String, Integer> numbers = new HashMap<>();
        return with(copy -> copy.groups = labels.stream()
                .mapToInt(label -> numbers.computeIfAbsent(label, unused -> numbers.size()))
                .toArray());
    }

    /** Makes a group of the indicators of each of a table's text columns. */
    public final T groupTextColumns() {
        return with(copy -> copy.groupsByInput = true);
    }

    /** Whether a column enters for all the targets or classes at once: the L1 term becomes the sum of the norms of its coefficients. */
    public final T joint(boolean value) {
        return with(copy -> copy.joint = value);
    }

    /** What cross-validation measures; by default the deviance. */
    public final T measure(CrossValidation.Measure value) {
        return with(copy -> copy.measure = value);
    }

    /** Whether the result is to have {@link Result#assessments}. That takes a pass over the rows, and the folds' fits from the device. */
    public final T assess(boolean value) {
        return with(copy -> copy.assess = value);
    }

    /** fⱼ, used as given: one for all the columns, or one for each. 0 leaves a column unpenalised. */
    public final T penaltyFactors(double... values) {
        BadInputException.require(
                Arrays.stream(values).allMatch(value -> value >= 0 && Double.isFinite(value)),
                "a penalty factor must be finite and not negative");
        return with(copy -> copy.factors = values.clone());
    }

    /** Gives these columns a penalty factor of 0. The name of a table's text column stands for all its indicators. */
    public final T unpenalized(String... names) {
        return with(copy -> copy.unpenalized = List.of(names));
    }

    /** One bound for all the coefficients, or one for each. */
    public final T lower(double... values) {
        return with(copy -> copy.bounds = Dispatcher.checked(() -> new Bounds(values, bounds.upper())));
    }

    /** One bound for all the coefficients, or one for each. */
    public final T upper(double... values) {
        return with(copy -> copy.bounds = Dispatcher.checked(() -> new Bounds(bounds.lower(), values)));
    }

    /** Whether each coefficient is penalised as if its column had unit variance. */
    public final T standardize(boolean value) {
        return with(copy -> copy.standardize = value);
    }

    public final T intercept(boolean value) {
        return with(copy -> copy.intercept = value);
    }

    /** Cross-validates on so many random folds. {@link Dataset#folds} gives the folds instead. */
    public final T crossValidate(int count) {
        BadInputException.require(count >= 2, "cross-validation needs at least 2 folds, not " + count);
        return with(copy -> {
            copy.folds = count;
            copy.inTime = false;
        });
    }

    /** Cross-validates in time: the rows are cut, in their order, into one more part than this, and fold k trains on the first k and is judged on the next. */
    public final T timeFolds(int count) {
        return crossValidate(count).with(copy -> copy.inTime = true);
    }

    /** Also fits so many resamples of the rows at the chosen penalty, for that fit's {@link Fit#bootstrap}. */
    public final T bootstrap(int count) {
        BadInputException.require(count >= 2, "a bootstrap needs at least 2 resamples, not " + count);
        return with(copy -> copy.resamples = count);
    }

    /** Gives each fit its {@link Fit#inference}. It needs a lone penalty of 0. A column that depends on earlier ones is dropped. */
    public final T standardErrors(StandardErrors kind) {
        return with(copy -> copy.errors = kind);
    }

    /** Ends a path after the first fit with more than so many non-zeros. */
    public final T maxNonZeros(int value) {
        return with(copy -> copy.penalties = Dispatcher.checked(() -> penalties.limitedTo(value)));
    }

    /** What draws the folds and the resamples; 0 by default. */
    public final T seed(long value) {
        return with(copy -> copy.seed = value);
    }

    abstract ProblemKind kind();

    /** Whether a target may hold labels. */
    @Internal
    public final boolean takesWords() {
        return kind().has(ProblemKind.Trait.CLASSES);
    }

    /** Why a value cannot be a target. */
    @Internal
    public final Optional<String> refusal(double target) {
        return Optional.ofNullable(kind().family(new double[] {parameter(0.5)}).refusal(target));
    }

    /** Its family's, for a target with this quantile. */
    double parameter(double quantile) {
        return quantile;
    }

    Family family(Dataset given, Targets subjects) {
        return kind().family(
                        Arrays.stream(subjects.quantiles()).map(this::parameter).toArray());
    }

    /** With what only this kind of model has. */
    Result completed(RegressionRun run, Result result) {
        return result;
    }

    /** {@code data} has the targets as the solvers take them. */
    Targets subjects(Dataset given, Data data) {
        return Targets.ofNumbers(given.targets(), data.targets(), given.targetValues(), Double.NaN);
    }

    /**
     * Fits rows that other machines hold, and whose folds they have drawn. They have a target for each quantile, or an indicator
     * for each of several classes.
     */
    @Internal
    public final Result fit(
            RowSource rows, List<String> features, String target, List<String> classes, double[] quantiles) {
        double[][] none = new double[1][0];
        Targets targets = kind() == ProblemKind.MULTINOMIAL
                ? Targets.ofClasses(target, new Classes(classes, new double[0]))
                : Targets.ofNumbers(List.of(target), none, none, quantiles);
        Encoding encoding = new Encoding(List.of(), -1, classes.isEmpty() ? Map.of() : Map.of(target, classes));
        Map.Entry<Result, Answer> solved = Dispatcher.answer(
                solver,
                encoding,
                () -> Regressions.request(
                        kind(),
                        rows,
                        new Labels(features, targets.targets()),
                        Routes.Load.NONE,
                        RegressionRun.models(
                                this, kind().family(quantiles), targets.together(), factors, groups, false),
                        penalties));
        return new Choice(this, targets, solved.getKey(), solved.getValue(), (number, held) -> held)
                .result(List.of(), List.of(), List.of());
    }

    private boolean chooses(Dataset data) {
        return folds > 0 || data.folds != null || data.validationMarks() != null;
    }

    /** Whether it is one fit with no penalty and no bounds. */
    boolean isFree(Dataset data) {
        double[] listed = penalties.list();
        return listed != null && listed.length == 1 && listed[0] == 0 && !bounds.any() && !chooses(data);
    }

    @Override
    public Result fit(Dataset data) {
        Resampling.requireOnePenalty(resamples, penalties.count(), chooses(data));
        BadInputException.require(
                kind().smooth() || errors == null && data.clusters().isEmpty(),
                kind() + " has no standard errors; Regression.bootstrap() gives the coefficients' spread");
        Panels.errors(data, errors, isFree(data));
        Result result = data.encoding().by().isEmpty()
                ? new RegressionRun(this, data).result()
                : RegressionRun.byGroup(this, data);
        return new Resampling(
                        resamples,
                        joint,
                        (own, lambda, ratio) -> RegressionRun.fitting(
                                lambdas(lambda).with(copy -> {
                                    copy.l1Ratios = Double.isNaN(ratio) ? l1Ratios : new double[] {ratio};
                                    copy.folds = 0;
                                    copy.inTime = false;
                                    copy.measure = CrossValidation.Measure.DEVIANCE;
                                    copy.errors = null;
                                }),
                                own))
                .applied(data, result);
    }
}
