package dev.reprise.report;

import dev.reprise.fit.Assessment;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A result's page: for each target how good it is, its chosen coefficients, paths, cross-validation curve and certificates. */
public final class FitReport {
    private static final int TARGETS = 12;
    private static final int PATHS = 150;
    private static final int COEFFICIENTS = 40;
    private static final int FITS = 12;
    private static final int HEIGHT = 300;
    private final Result result;
    private final Dataset data;

    /** They put the columns' coefficients on one scale. */
    private final double[] deviations;

    private final Page page;

    private FitReport(Result result, Dataset data, String title) {
        this.result = result;
        this.data = data;
        deviations = data.deviations();
        page = new Page(title);
    }

    public static String render(Result result, Dataset data, String title) {
        FitReport report = new FitReport(result, data, title);
        report.page.text("p", Figures.outcome(result) + ".");
        result.warnings().forEach(warning -> report.page.text("p", "Warning: " + warning));
        List<List<List<Fit>>> sections = result.targets().stream()
                .limit(TARGETS + 1L)
                .map(result::paths)
                .flatMap(paths -> paths.get(0).get(0).classLabel().isEmpty()
                        ? paths.stream().map(List::of)
                        : Stream.of(paths))
                .toList();
        if (sections.size() > TARGETS) {
            report.page.text(
                    "p",
                    "The first " + TARGETS + " of "
                            + Math.max(sections.size(), result.targets().size()) + " targets are shown.");
        }
        sections.stream().limit(TARGETS).forEach(report::section);
        if (!result.notes().isEmpty()) {
            report.page.text("h2", "What was done with the data");
            result.notes().forEach(note -> report.page.text("p", note));
        }
        return report.page.finish();
    }

    private void quality(Assessment assessment) {
        List<String> classes = result.encoding().classes().getOrDefault(assessment.target(), List.of());
        page.text(
                        "p",
                        Quality.heading(assessment) + "."
                                + (result.problem().equals("logistic")
                                        ? " It gives the probability of '" + classes.get(1) + "'."
                                        : ""))
                .table(Quality.measures(assessment));
        if (!classes.isEmpty()) {
            page.table(Quality.confusion(classes, assessment.confusion()));
        }
        Curves.draw(page, assessment, classes);
    }

    /** A path for each class, or just one. */
    private void section(List<List<Fit>> given) {
        List<List<Fit>> paths = given.stream()
                .map(path -> path.stream()
                        .sorted(Comparator.comparingDouble(fit -> -fit.lambda()))
                        .toList())
                .toList();
        List<Fit> fits = paths.get(0);
        Fit last = fits.get(fits.size() - 1);
        Optional<CrossValidation> curve = result.curveOf(last);
        boolean logarithmic = fits.get(fits.size() - 1).lambda() > 0;
        Function<Axis, Plot> plot = up -> {
            Plot made = new Plot(new Axis("lambda", logarithmic), up, HEIGHT);
            curve.ifPresent(each -> {
                made.mark("lambdaMin", each.lambdaMin());
                made.mark("lambda1se", each.lambda1se());
            });
            return made;
        };
        page.text("h2", "Target: " + (paths.size() > 1 ? last.target() : last.subject()));
        List<Fit> chosen = paths.stream()
                .limit(TARGETS)
                .map(path -> Result.nearest(
                        path, curve.map(CrossValidation::lambdaMin).orElse(last.lambda())))
                .toList();
        chosen.stream()
                .filter(fit -> fit.inference().isPresent())
                .forEach(fit -> Diagnostics.estimates(page, result, fit, deviations));
        result.assessments().stream()
                .filter(each ->
                        each.target().equals(last.target()) && Double.compare(each.quantile(), last.quantile()) == 0)
                .forEach(this::quality);
        if (last.inference().isEmpty()) {
            coefficients(
                    chosen,
                    curve.isPresent() ? ", the cross-validated choice" : fits.size() > 1 ? ", the smallest" : "");
            Estimates.footing(chosen.get(0)).forEach(line -> page.text("p", line));
        }
        Curves.relativities(page, result, chosen.get(0));
        if (!Estimates.footing(chosen.get(0)).isEmpty()) {
            Diagnostics.residuals(page, result, chosen.get(0), data);
        }
        paths.stream()
                .flatMap(List::stream)
                .filter(fit -> fit.bootstrap().isPresent())
                .limit(TARGETS)
                .forEach(fit -> page.text("h3", Spread.heading(fit)).table(Spread.rows(result, fit)));
        curve.ifPresent(each -> curve(each, plot.apply(new Axis("held-out " + Quality.measure(result, each), false))));
        if (fits.size() > 1) {
            paths.stream()
                    .limit(TARGETS)
                    .forEach(path -> paths(path, plot.apply(new Axis("coefficient × its column's deviation", false))));
        }
        page.text("h3", "Certificates");
        if (fits.size() > 1) {
            double[] lambdas = fits.stream().mapToDouble(Fit::lambda).toArray();
            page.text("p", "Each is recomputed from its fit's coefficients. Those below 1e-17 are drawn there.")
                    .plot(new Plot(new Axis("lambda", logarithmic), new Axis("certificate", true), HEIGHT / 2)
                            .dots(
                                    "certificate",
                                    lambdas,
                                    fits.stream()
                                            .mapToDouble(fit -> Math.max(
                                                    1e-17, fit.certificate().value()))
                                            .toArray())
                            .line(
                                    "tolerance",
                                    lambdas,
                                    fits.stream()
                                            .mapToDouble(fit -> result.tolerance())
                                            .toArray()));
        }
        page.table(Figures.summary(result, Figures.spaced(fits, FITS)));
    }

    private void paths(List<Fit> all, Plot plot) {
        List<Fit> fits = Figures.spaced(all, 200);
        Map<Integer, Double> peaks = new TreeMap<>();
        fits.forEach(fit -> Arrays.stream(fit.index())
                .forEach(j -> peaks.merge(j, Math.abs(Quality.effect(fit, j, deviations)), Math::max)));
        List<Integer> drawn = peaks.entrySet().stream()
                .sorted(Comparator.comparingDouble(peak -> -peak.getValue()))
                .limit(PATHS)
                .map(Map.Entry::getKey)
                .toList();
        int named = Math.min(Plot.COLOURS, drawn.size());
        double[] lambdas = fits.stream().mapToDouble(Fit::lambda).toArray();
        // The grey ones go underneath.
        for (int k : IntStream.concat(IntStream.range(named, drawn.size()), IntStream.range(0, named))
                .toArray()) {
            int column = drawn.get(k);
            plot.line(
                    k < named ? result.shownName(column) : "",
                    lambdas,
                    fits.stream()
                            .mapToDouble(fit -> Quality.effect(fit, column, deviations))
                            .toArray());
        }
        page.text(
                        "h3",
                        "Coefficient paths"
                                + (all.get(0).classLabel().isEmpty()
                                        ? ""
                                        : " of the class " + all.get(0).classLabel()))
                .text(
                        "p",
                        peaks.size() + " of " + deviations.length + " columns enter the path."
                                + (named < peaks.size()
                                        ? " The largest " + drawn.size() + " are drawn, and the largest " + named
                                                + " named."
                                        : ""))
                .plot(plot);
    }

    private void curve(CrossValidation curve, Plot plot) {
        int[] order = IntStream.range(0, curve.lambda().length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> curve.lambda()[k]))
                .mapToInt(Integer::intValue)
                .toArray();
        double[] lambdas =
                Arrays.stream(order).mapToDouble(k -> curve.lambda()[k]).toArray();
        for (int side : new int[] {-1, 1, 0}) {
            plot.line(
                    side == 0 ? "mean" : "",
                    lambdas,
                    Arrays.stream(order)
                            .mapToDouble(k -> curve.mean()[k] + side * curve.se()[k])
                            .toArray());
        }
        page.text("h3", "Cross-validation")
                .text(
                        "p",
                        "The grey lines are one standard error away. lambdaMin is " + Figures.number(curve.lambdaMin())
                                + " and lambda1se is " + Figures.number(curve.lambda1se()) + ".")
                .plot(plot);
    }

    /** One fit's beside their effects; or those of several classes. */
    private void coefficients(List<Fit> fits, String why) {
        Fit first = fits.get(0);
        List<List<String>> rows = new ArrayList<>();
        BiConsumer<List<String>, Function<Fit, String>> add = (ends, cell) -> rows.add(Stream.of(
                        Stream.of(ends.get(0)),
                        fits.stream().map(cell),
                        ends.stream().skip(fits.size()))
                .flatMap(each -> each)
                .toList());
        add.accept(List.of("column", "× deviation"), fit -> fits.size() == 1 ? "coefficient" : fit.classLabel());
        if (fits.stream().anyMatch(fit -> fit.intercept() != 0)) {
            add.accept(List.of("(intercept)", ""), fit -> Figures.number(fit.intercept()));
        }
        for (int j : Quality.byEffect(result, fits, deviations, COEFFICIENTS)) {
            add.accept(List.of(result.shownName(j), Figures.number(Quality.effect(first, j, deviations), 4)), fit -> {
                int place = Arrays.binarySearch(fit.index(), j);
                return place < 0
                        ? "."
                        : Figures.number(fit.value()[place], fit.imaginary().length > 0 ? fit.imaginary()[place] : 0);
            });
        }
        long used = fits.stream()
                .flatMapToInt(fit -> Arrays.stream(fit.index()))
                .distinct()
                .count();
        page.text(
                        "h3",
                        "Coefficients"
                                + (first.lambda() > 0 ? " at lambda " + Figures.number(first.lambda()) + why : ""))
                .text(
                        "p",
                        used + " of " + first.columns() + " are not zero."
                                + (used > COEFFICIENTS ? " The largest " + COEFFICIENTS + " are shown." : "")
                                + " They go by their effect, which is the coefficient times its column's deviation.")
                .table(rows);
    }
}
