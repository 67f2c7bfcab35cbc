package dev.reprise.cli;

import dev.reprise.fit.Assessment;
import dev.reprise.fit.Certificate;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.matrix.Vectors;
import dev.reprise.report.Estimates;
import dev.reprise.report.Figures;
import dev.reprise.report.Quality;
import dev.reprise.report.Spread;
import dev.reprise.report.TextTable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A result for people: a few of its fits, how good the chosen one is, and the coefficients by their effect. */
final class ResultTable {
    private static final int FITS = 12;
    private static final int COEFFICIENT_COLUMNS = 5;
    private static final int COEFFICIENT_ROWS = 30;

    private static final int ASSESSMENTS = 5;

    private ResultTable() {}

    static String render(Result result, double[] deviations) {
        List<Fit> fits = result.fits();
        if (fits.stream().allMatch(fit -> fit.inference().isPresent())) {
            return estimates(result);
        }
        boolean classes = !fits.get(0).classLabel().isEmpty();
        List<Fit> shown = Figures.spaced(
                !result.cv().isEmpty()
                        ? result.targets().stream()
                                .flatMap(target -> result.chosen(target).stream())
                                .toList()
                        : classes
                                ? result.allAt(
                                        fits.get(0).target(),
                                        fits.stream()
                                                .mapToDouble(Fit::lambda)
                                                .min()
                                                .orElseThrow())
                                : fits,
                classes ? 2 * COEFFICIENT_COLUMNS : COEFFICIENT_COLUMNS);
        int[] used = shown.stream()
                .flatMapToInt(fit -> Arrays.stream(fit.index()))
                .distinct()
                .toArray();
        List<String> omitted = new ArrayList<>();
        if (shown.size() < fits.size()) {
            omitted.add(shown.size() + " of " + fits.size() + " fits");
        }
        if (used.length > COEFFICIENT_ROWS) {
            omitted.add("the largest " + COEFFICIENT_ROWS + " of " + used.length + " coefficients");
        }
        return TextTable.of(Figures.summary(result, Figures.spaced(fits, FITS))) + "\n"
                + (result.cv().isEmpty() ? "" : choices(result) + "\n")
                + result.assessments().stream()
                        .limit(ASSESSMENTS)
                        .map(assessment -> quality(result, assessment))
                        .collect(Collectors.joining())
                + (result.cv().isEmpty() ? "" : "The chosen model, at lambdaMin:\n")
                + coefficients(result, shown, deviations)
                + footings(
                        result.cv().isEmpty()
                                        && result.targets().size() == 1
                                        && !result.problem().equals("lstsq")
                                ? shown.subList(shown.size() - 1, shown.size())
                                : shown,
                        fits.size() > 1)
                + fits.stream()
                        .filter(fit -> fit.bootstrap().isPresent())
                        .limit(ASSESSMENTS)
                        .map(fit -> "\n" + Figures.printable(Spread.heading(fit)) + ":\n"
                                + TextTable.of(Spread.rows(result, fit)))
                        .collect(Collectors.joining())
                + (omitted.isEmpty()
                        ? ""
                        : "\nShown: " + String.join(", ", omitted) + ". --json or --out gives all.\n");
    }

    /** What the user came for goes first. */
    private static String estimates(Result result) {
        List<Fit> shown = result.fits().stream().limit(FITS).toList();
        return shown.stream()
                        .map(fit -> Figures.printable(Estimates.heading(fit)) + ":\n"
                                + TextTable.of(Estimates.rows(result, fit)) + footings(List.of(fit), false) + "\n")
                        .collect(Collectors.joining())
                + TextTable.of(Figures.summary(result, shown))
                + (shown.size() < result.fits().size()
                        ? "\nShown: " + shown.size() + " of " + result.fits().size() + " fits. --table gives all.\n"
                        : "");
    }

    private static String footings(List<Fit> fits, boolean named) {
        return fits.stream()
                .filter(fit -> !Estimates.footing(fit).isEmpty())
                .map(fit -> "\n"
                        + Figures.printable((named
                                        ? "'" + fit.target() + "'"
                                                + (fit.lambda() > 0 ? " at " + Figures.number(fit.lambda()) : "") + ": "
                                        : "")
                                + String.join(" ", Estimates.footing(fit))))
                .collect(Collectors.collectingAndThen(
                        Collectors.joining(), text -> text.isEmpty() ? text : text + "\n"));
    }

    private static String quality(Result result, Assessment assessment) {
        List<String> classes = result.encoding().classes().getOrDefault(assessment.target(), List.of());
        return Figures.printable(Quality.heading(assessment)) + ":\n" + TextTable.of(Quality.measures(assessment))
                + "\n"
                + (classes.isEmpty() ? "" : TextTable.of(Quality.confusion(classes, assessment.confusion())) + "\n");
    }

    private static String choices(Result result) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of(
                "cross-validation",
                "choice",
                "lambda",
                "non-zeros",
                Quality.measure(result, result.cv().get(0)),
                "standard error")));
        for (CrossValidation curve : Figures.spaced(result.cv(), FITS)) {
            for (String choice : List.of("lambdaMin", "lambda1se")) {
                double lambda = choice.equals("lambdaMin") ? curve.lambdaMin() : curve.lambda1se();
                int place = Arrays.stream(curve.lambda()).boxed().toList().indexOf(lambda);
                rows.add(List.of(
                        curve.target() + (Double.isNaN(curve.quantile()) ? "" : " at " + curve.quantile()),
                        choice,
                        Figures.number(lambda),
                        Integer.toString(result.paths(curve.target()).stream()
                                .filter(path -> Double.compare(path.get(0).quantile(), curve.quantile()) == 0)
                                .mapToInt(path -> Result.nearest(path, lambda).index().length)
                                .sum()),
                        Figures.number(curve.mean()[place]),
                        Figures.number(curve.se()[place], 3)));
            }
        }
        return TextTable.of(rows);
    }

    private static String coefficients(Result result, List<Fit> shown, double[] deviations) {
        List<double[]> real = shown.stream().map(Fit::coefficients).toList();
        List<double[]> imaginary = shown.stream().map(Fit::imaginaryParts).toList();
        List<List<String>> rows = new ArrayList<>();
        BiConsumer<String, IntFunction<String>> add = (name, cell) -> rows.add(
                Stream.concat(Stream.of(name), IntStream.range(0, shown.size()).mapToObj(cell))
                        .toList());
        boolean penalized = !List.of("lstsq", "basis-pursuit", "max-affine").contains(result.problem());
        if (!penalized
                || result.targets().size() > 1
                || !shown.get(0).subject().equals(shown.get(0).target())) {
            add.accept("target", k -> shown.get(k).subject());
        }
        if (penalized) {
            add.accept("lambda", k -> Figures.number(shown.get(k).lambda()));
        }
        if (shown.stream().anyMatch(fit -> fit.intercept() != 0)) {
            add.accept("(intercept)", k -> Figures.number(shown.get(k).intercept()));
        }
        List<Integer> columns = Quality.byEffect(
                result,
                shown,
                result.assessments().isEmpty() ? Vectors.of(deviations.length, j -> 1) : deviations,
                COEFFICIENT_ROWS);
        // Where the unknowns are a signal, and not a model's effects, they keep their order.
        (result.assessments().isEmpty() ? columns.stream().sorted() : columns.stream())
                .forEach(j -> add.accept(
                        result.shownName(j),
                        k -> real.get(k)[j] == 0 && imaginary.get(k)[j] == 0
                                ? "."
                                : Figures.number(real.get(k)[j], imaginary.get(k)[j])));
        int first = rows.size() - columns.size();
        for (int i = 0;
                shown.size() == 1 && !result.assessments().isEmpty() && !columns.isEmpty() && i < rows.size();
                i++) {
            String effect = i < first
                    ? i == 0 ? "times deviation" : ""
                    : Figures.number(Quality.effect(shown.get(0), columns.get(i - first), deviations), 4);
            rows.set(i, Stream.concat(rows.get(i).stream(), Stream.of(effect)).toList());
        }
        return TextTable.of(rows);
    }

    /** One warning for each way in which fits fell short. The solve itself explains those that have no answer. */
    static List<String> shortfalls(Result result) {
        Map<Status, List<Fit>> byStatus = result.fits().stream()
                .filter(fit -> !EnumSet.of(Status.CONVERGED, Status.INFEASIBLE, Status.UNBOUNDED, Status.SKIPPED)
                        .contains(fit.status()))
                .collect(Collectors.groupingBy(Fit::status, TreeMap::new, Collectors.toList()));
        return byStatus.entrySet().stream()
                .map(entry -> {
                    Certificate worst = Collections.max(
                                    entry.getValue(),
                                    Comparator.comparingDouble(
                                            fit -> fit.certificate().value()))
                            .certificate();
                    return worst.kind() == Certificate.Kind.NONE
                            ? "this problem has no certificate, so the run ended at its limit (" + entry.getKey()
                                    + ") with the best point so far; --optimum or a bounded set gives one"
                            : entry.getValue().size() + " of " + result.fits().size() + " fits did not converge ("
                                    + entry.getKey() + "): reached " + Figures.describe(worst) + ", wanted "
                                    + Figures.number(result.tolerance()) + "; the best point so far is returned";
                })
                .toList();
    }
}
