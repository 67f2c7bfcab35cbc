package dev.reprise.fit;

import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * All the fits of one solve.
 *
 * @param problem the command that solves it, such as {@code lasso}
 * @param device where it ran
 * @param features the columns' names; empty if they have none
 * @param tolerance the certificate that each fit had to reach
 * @param seconds from the matrix in memory to certified coefficients
 * @param rounds those of all batches together, and the passes that checked them; on a GPU each is one launch
 * @param fits ordered by group and window, then by target, then by quantile, then by penalty, then by class
 * @param cv one for each target and quantile if cross-validation was asked for; otherwise empty
 * @param notes what the user should know of this solve
 * @param warnings what went otherwise than the user would expect
 * @param assessments one for each target and quantile, if {@link Regression#assess} asked for them
 * @param passes how many times the whole matrix was read from its file, rounded up; 0 if it was held in memory
 */
public record Result(
        String problem,
        String device,
        List<String> features,
        Encoding encoding,
        double tolerance,
        double seconds,
        long rounds,
        List<Fit> fits,
        List<CrossValidation> cv,
        List<String> notes,
        List<String> warnings,
        List<Assessment> assessments,
        long passes) {
    public Result {
        features = List.copyOf(features);
        fits = List.copyOf(fits);
        cv = List.copyOf(cv);
        notes = List.copyOf(notes);
        warnings = List.copyOf(warnings);
        assessments = List.copyOf(assessments);
    }

    /** A result on a matrix in memory. */
    public Result(
            String problem,
            String device,
            List<String> features,
            Encoding encoding,
            double tolerance,
            double seconds,
            long rounds,
            List<Fit> fits,
            List<CrossValidation> cv,
            List<String> notes,
            List<String> warnings,
            List<Assessment> assessments) {
        this(
                problem,
                device,
                features,
                encoding,
                tolerance,
                seconds,
                rounds,
                fits,
                cv,
                notes,
                warnings,
                assessments,
                0);
    }

    /** A result with no assessments. */
    public Result(
            String problem,
            String device,
            List<String> features,
            Encoding encoding,
            double tolerance,
            double seconds,
            long rounds,
            List<Fit> fits,
            List<CrossValidation> cv,
            List<String> notes,
            List<String> warnings) {
        this(problem, device, features, encoding, tolerance, seconds, rounds, fits, cv, notes, warnings, List.of());
    }

    Result withNotes(List<String> earlier) {
        return with(Stream.concat(earlier.stream(), notes.stream()).toList(), warnings, passes);
    }

    /** With the passes that were taken before or after the solve. */
    Result afterPasses(double more) {
        return with(notes, warnings, passes + wholePasses(more));
    }

    /** Shares of a pass are added in any order, so their sum's last digits must not count. */
    static long wholePasses(double passes) {
        return (long) Math.ceil(passes - 1e-6);
    }

    /** With each note and warning put in other words. */
    @Internal
    public Result reworded(UnaryOperator<String> wording) {
        return with(
                notes.stream().map(wording).toList(),
                warnings.stream().map(wording).toList(),
                passes);
    }

    /** The same solve with other fits. */
    Result holding(List<Fit> own, List<CrossValidation> curves, double moreSeconds) {
        return new Result(
                problem,
                device,
                features,
                encoding,
                tolerance,
                seconds + moreSeconds,
                rounds,
                own,
                curves,
                notes,
                warnings,
                assessments,
                passes);
    }

    Result withWarnings(List<String> later) {
        return with(notes, Stream.concat(warnings.stream(), later.stream()).toList(), passes);
    }

    /** Each group's own result, by its labels and in the order of the fits. A result with no groups is its own, under the empty list. */
    public Map<List<String>, Result> groups() {
        Map<List<String>, List<CrossValidation>> curves =
                cv.stream().collect(Collectors.groupingBy(CrossValidation::group));
        Map<List<String>, Result> groups = new LinkedHashMap<>();
        fits.stream()
                .collect(Collectors.groupingBy(Fit::group, LinkedHashMap::new, Collectors.toList()))
                .forEach((labels, own) -> groups.put(labels, holding(own, curves.getOrDefault(labels, List.of()), 0)));
        return Collections.unmodifiableMap(groups);
    }

    /** The columns whose labels a prediction needs: those of the groups, and then those of each absorbed factor. */
    @Internal
    public List<String> labelColumns() {
        return Stream.concat(
                        encoding.by().stream(),
                        fits.stream()
                                .map(Fit::effects)
                                .filter(own -> !own.isEmpty())
                                .limit(1)
                                .flatMap(List::stream)
                                .flatMap(each -> each.columns().stream()))
                .toList();
    }

    /** Whether it has a model for each group of rows, or for each window. */
    @Internal
    public boolean hasManyModels() {
        return !fits.get(0).group().isEmpty() || fits.get(0).lastRow() >= 0;
    }

    private Result with(List<String> newNotes, List<String> newWarnings, long newPasses) {
        return new Result(
                problem,
                device,
                features,
                encoding,
                tolerance,
                seconds,
                rounds,
                fits,
                cv,
                newNotes,
                newWarnings,
                assessments,
                newPasses);
    }

    /** A column's name, or {@code x[j]} with j from 0 if the columns have none. */
    public String featureName(int column) {
        return features.isEmpty() ? "x[" + column + "]" : features.get(column);
    }

    /** The same for people, who know a LIBSVM file's columns by the file's own numbers. */
    @Internal
    public String shownName(int column) {
        return featureName(column + (features.isEmpty() ? Math.max(0, encoding.firstIndex()) : 0));
    }

    /** Whether every fit converged, those of the folds included. */
    public boolean converged() {
        return fits.stream().allMatch(fit -> fit.status() == Status.CONVERGED)
                && cv.stream().allMatch(CrossValidation::converged);
    }

    /** The targets' names, in the order of the fits. */
    public List<String> targets() {
        return fits.stream().map(Fit::target).distinct().toList();
    }

    /** {@link #best(String)} for the first target. */
    public Fit best() {
        return best(fits.get(0).target());
    }

    /**
     * A target's fit at the cross-validated {@code lambdaMin}, or else its only fit.
     *
     * @throws BadInputException if there are several and nothing to choose by
     */
    public Fit best(String target) {
        return only(chosen(target));
    }

    private static Fit only(List<Fit> fits) {
        BadInputException.require(
                fits.size() == 1,
                "'" + fits.get(0).target() + "' has a fit for each class or quantile; chosen and allAt give them all");
        return fits.get(0);
    }

    /** As {@link #best(String)}, with a fit for each of the target's classes or quantiles. */
    public List<Fit> chosen(String target) {
        return paths(target).stream()
                .map(own -> {
                    CrossValidation curve = curveOf(own.get(0)).orElse(null);
                    BadInputException.require(
                            curve != null || own.size() == 1,
                            "there are " + own.size() + " fits, from lambda "
                                    + own.get(0).lambda() + " to "
                                    + own.get(own.size() - 1).lambda()
                                    + ", and no cross-validation to choose by; give Penalized.lambdas(), or fit with Regression.crossValidate(10)");
                    return curve == null ? own.get(0) : nearest(own, curve.lambdaMin());
                })
                .toList();
    }

    /** A target's fits, in a list for each class or quantile. Of windows, they are the last one's. */
    @Internal
    public List<List<Fit>> paths(String target) {
        List<Fit> all = fitsOf(target);
        Fit last = all.get(all.size() - 1);
        BadInputException.require(
                all.get(0).group().equals(last.group()),
                "there is a model for each group; Result.groups() gives each its own result");
        return List.copyOf(all.stream()
                .filter(fit -> fit.lastRow() == last.lastRow())
                .collect(Collectors.groupingBy(Fit::subject, LinkedHashMap::new, Collectors.toList()))
                .values());
    }

    /** The curve of a fit's target and quantile. */
    @Internal
    public Optional<CrossValidation> curveOf(Fit fit) {
        return cv.stream()
                .filter(curve ->
                        curve.target().equals(fit.target()) && Double.compare(curve.quantile(), fit.quantile()) == 0)
                .findFirst();
    }

    /**
     * A target's fit at a penalty, which may be rounded to six digits as tables print it.
     *
     * @throws BadInputException with the nearest penalty, if there is no such fit
     */
    public Fit at(String target, double lambda) {
        return only(allAt(target, lambda));
    }

    /** As {@link #at}, with a fit for each of the target's classes or quantiles. */
    public List<Fit> allAt(String target, double lambda) {
        return paths(target).stream().map(own -> nearest(own, lambda)).toList();
    }

    @Internal
    public static Fit nearest(List<Fit> path, double lambda) {
        Fit nearest = Collections.min(path, Comparator.comparingDouble(fit -> Math.abs(fit.lambda() - lambda)));
        BadInputException.require(
                Math.abs(nearest.lambda() - lambda) <= 1e-5 * lambda,
                "there is no fit at lambda " + lambda + "; the nearest is at " + nearest.lambda());
        return nearest;
    }

    /** One target's fits. */
    public List<Fit> fitsOf(String target) {
        List<Fit> own = fits.stream().filter(fit -> fit.target().equals(target)).toList();
        BadInputException.require(!own.isEmpty(), "there is no target '" + target + "'");
        return own;
    }
}
