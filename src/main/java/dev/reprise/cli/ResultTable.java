package dev.reprise.cli;

import dev.reprise.fit.Certificate;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import dev.reprise.report.Figures;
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

/** A result for people: a few of its fits, and their largest coefficients by name. */
final class ResultTable {
    private static final int FITS = 12;
    private static final int COEFFICIENT_COLUMNS = 5;
    private static final int COEFFICIENT_ROWS = 30;

    private ResultTable() {}

    static String render(Result result) {
        List<Fit> fits = result.fits();
        List<Fit> shown = Figures.spaced(
                result.cv().isEmpty()
                        ? fits
                        : result.targets().stream().map(result::best).toList(),
                COEFFICIENT_COLUMNS);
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
                + (result.cv().isEmpty() ? "" : choices(result) + "\nThe chosen model, at lambdaMin:\n")
                + coefficients(result, shown, used)
                + (omitted.isEmpty()
                        ? ""
                        : "\nShown: " + String.join(", ", omitted) + ". --json or --out gives all.\n");
    }

    private static String choices(Result result) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of(
                "cross-validation",
                "choice",
                "lambda",
                "non-zeros",
                result.problem().equals("logistic") ? "deviance" : "squared error",
                "standard error")));
        for (CrossValidation curve : Figures.spaced(result.cv(), FITS)) {
            for (String choice : List.of("lambdaMin", "lambda1se")) {
                double lambda = choice.equals("lambdaMin") ? curve.lambdaMin() : curve.lambda1se();
                int place = Arrays.stream(curve.lambda()).boxed().toList().indexOf(lambda);
                rows.add(List.of(
                        curve.target(),
                        choice,
                        Figures.number(lambda),
                        Integer.toString(result.at(curve.target(), lambda).index().length),
                        Figures.number(curve.mean()[place]),
                        Figures.number(curve.se()[place], 3)));
            }
        }
        return TextTable.of(rows);
    }

    private static String coefficients(Result result, List<Fit> shown, int[] used) {
        List<double[]> real = shown.stream().map(Fit::coefficients).toList();
        List<double[]> imaginary = shown.stream().map(Fit::imaginaryParts).toList();
        List<List<String>> rows = new ArrayList<>();
        BiConsumer<String, IntFunction<String>> add = (name, cell) -> rows.add(
                Stream.concat(Stream.of(name), IntStream.range(0, shown.size()).mapToObj(cell))
                        .toList());
        boolean penalized = List.of("lasso", "logistic", "sqrt-lasso").contains(result.problem());
        if (!penalized || result.targets().size() > 1) {
            add.accept("target", k -> shown.get(k).target());
        }
        if (penalized) {
            add.accept("lambda", k -> Figures.number(shown.get(k).lambda()));
        }
        if (shown.stream().anyMatch(fit -> fit.intercept() != 0)) {
            add.accept("(intercept)", k -> Figures.number(shown.get(k).intercept()));
        }
        double[] sizes = new double[shown.get(0).columns()];
        for (int k = 0; k < shown.size(); k++) {
            for (int j : shown.get(k).index()) {
                sizes[j] += Math.hypot(real.get(k)[j], imaginary.get(k)[j]);
            }
        }
        Arrays.stream(used)
                .boxed()
                .sorted(Comparator.comparingDouble(j -> -sizes[j]))
                .limit(COEFFICIENT_ROWS)
                .sorted()
                .forEach(j -> add.accept(
                        result.featureName(j),
                        k -> real.get(k)[j] == 0 && imaginary.get(k)[j] == 0
                                ? "."
                                : Figures.number(real.get(k)[j], imaginary.get(k)[j])));
        return TextTable.of(rows);
    }

    /** One warning for each way in which fits fell short. The solve itself explains those that have no answer. */
    static List<String> shortfalls(Result result) {
        Map<Status, List<Fit>> byStatus = result.fits().stream()
                .filter(fit -> !EnumSet.of(Status.CONVERGED, Status.INFEASIBLE, Status.UNBOUNDED)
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
