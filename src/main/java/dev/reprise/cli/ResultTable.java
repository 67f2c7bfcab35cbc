package dev.reprise.cli;

import dev.reprise.fit.Certificate;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.fit.Status;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A result for people: a few of its fits, and their largest coefficients by name. */
final class ResultTable {
    private static final int FITS = 12;
    private static final int COEFFICIENT_COLUMNS = 5;
    private static final int COEFFICIENT_ROWS = 30;

    private ResultTable() {}

    static String render(Result result, Dataset data) {
        List<Fit> fits = result.fits();
        long converged =
                fits.stream().filter(fit -> fit.status() == Status.CONVERGED).count();
        String heading = String.format(
                Locale.ROOT,
                "%s on %d rows and %d columns: %d of %d %s converged in %.3f s (%s)%n%n",
                result.problem(),
                data.rows(),
                data.columns(),
                converged,
                fits.size(),
                fits.size() == 1 ? "fit" : "fits",
                result.seconds(),
                result.device());
        boolean penalized = result.problem().equals("lasso");
        TextTable summary = new TextTable();
        summary.add(
                "target",
                result.problem().equals("lstsq") ? "ridge" : "lambda",
                "non-zeros",
                "objective",
                "certificate",
                "rounds",
                "status");
        for (Fit fit : spaced(fits, FITS)) {
            summary.add(
                    fit.target(),
                    TextTable.number(fit.lambda()),
                    Integer.toString(fit.index().length),
                    TextTable.number(fit.objective(), 8),
                    describe(fit.certificate()),
                    Long.toString(fit.rounds()),
                    fit.status().toString());
        }
        List<Fit> shown = spaced(fits, COEFFICIENT_COLUMNS);
        int[] used = shown.stream()
                .flatMapToInt(fit -> Arrays.stream(fit.index()))
                .distinct()
                .toArray();
        List<double[]> values = shown.stream().map(Fit::coefficients).toList();
        TextTable coefficients = new TextTable();
        if (!penalized || data.targets().size() > 1) {
            coefficients.add("target", shown.stream().map(Fit::target));
        }
        if (penalized) {
            coefficients.add("lambda", shown.stream().map(fit -> TextTable.number(fit.lambda())));
        }
        if (shown.stream().anyMatch(fit -> fit.intercept() != 0)) {
            coefficients.add("(intercept)", shown.stream().map(fit -> TextTable.number(fit.intercept())));
        }
        Arrays.stream(used)
                .boxed()
                .sorted(Comparator.comparingDouble(j ->
                        -values.stream().mapToDouble(all -> Math.abs(all[j])).sum()))
                .limit(COEFFICIENT_ROWS)
                .sorted()
                .forEach(j -> coefficients.add(
                        result.featureName(j),
                        values.stream().map(all -> all[j] == 0 ? "." : TextTable.number(all[j]))));
        List<String> omitted = new ArrayList<>();
        if (shown.size() < fits.size()) {
            omitted.add(shown.size() + " of " + fits.size() + " fits");
        }
        if (used.length > COEFFICIENT_ROWS) {
            omitted.add("the largest " + COEFFICIENT_ROWS + " of " + used.length + " coefficients");
        }
        return heading + summary + "\n" + coefficients
                + (omitted.isEmpty()
                        ? ""
                        : "\nShown: " + String.join(", ", omitted) + ". --json or --out gives all.\n");
    }

    /** One warning for each way in which fits fell short. */
    static List<String> shortfalls(Result result) {
        Map<Status, List<Fit>> byStatus = result.fits().stream()
                .filter(fit -> fit.status() != Status.CONVERGED)
                .collect(Collectors.groupingBy(Fit::status, TreeMap::new, Collectors.toList()));
        return byStatus.entrySet().stream()
                .map(entry -> {
                    Fit worst = Collections.max(
                            entry.getValue(),
                            Comparator.comparingDouble(fit -> fit.certificate().value()));
                    return entry.getValue().size() + " of " + result.fits().size() + " fits did not converge ("
                            + entry.getKey() + "): reached " + describe(worst.certificate()) + ", wanted "
                            + TextTable.number(result.tolerance()) + "; the best point so far is returned";
                })
                .toList();
    }

    private static String describe(Certificate certificate) {
        return certificate.kind().toString().replace('-', ' ') + " " + TextTable.number(certificate.value(), 2);
    }

    /** At most {@code count} of the fits, evenly spaced, with the first and the last. */
    private static List<Fit> spaced(List<Fit> fits, int count) {
        return fits.size() <= count
                ? fits
                : IntStream.range(0, count)
                        .mapToObj(k -> fits.get(k * (fits.size() - 1) / (count - 1)))
                        .toList();
    }
}
