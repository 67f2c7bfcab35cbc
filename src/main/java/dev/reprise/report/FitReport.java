package dev.reprise.report;

import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A result's page: for each target its paths, cross-validation curve, chosen coefficients and certificates. */
public final class FitReport {
    private static final int TARGETS = 12;
    private static final int PATHS = 150;
    private static final int COEFFICIENTS = 40;
    private static final int FITS = 12;
    private static final int HEIGHT = 300;
    private final Result result;
    private final double[] deviations;
    private final Page page;

    private FitReport(Result result, double[] deviations, String title) {
        this.result = result;
        this.deviations = deviations;
        page = new Page(title);
    }

    /** {@code deviations} put the columns' coefficients on one scale. */
    public static String render(Result result, double[] deviations, String title) {
        FitReport report = new FitReport(result, deviations, title);
        report.page.text("p", Figures.outcome(result) + ".");
        result.warnings().forEach(warning -> report.page.text("p", "Warning: " + warning));
        if (result.targets().size() > TARGETS) {
            report.page.text(
                    "p", "The first " + TARGETS + " of " + result.targets().size() + " targets are shown.");
        }
        result.targets().stream().limit(TARGETS).forEach(report::section);
        return report.page.finish();
    }

    private void section(String target) {
        List<Fit> fits = result.fitsOf(target).stream()
                .sorted(Comparator.comparingDouble(fit -> -fit.lambda()))
                .toList();
        Optional<CrossValidation> curve = result.cv().stream()
                .filter(each -> each.target().equals(target))
                .findFirst();
        boolean logarithmic = fits.get(fits.size() - 1).lambda() > 0;
        Function<Axis, Plot> plot = up -> {
            Plot made = new Plot(new Axis("lambda", logarithmic), up, HEIGHT);
            curve.ifPresent(each -> {
                made.mark("lambdaMin", each.lambdaMin());
                made.mark("lambda1se", each.lambda1se());
            });
            return made;
        };
        page.text("h2", "Target: " + target);
        if (fits.size() > 1) {
            paths(fits, plot.apply(new Axis("coefficient × its column's deviation", false)));
        }
        curve.ifPresent(each -> curve(
                each,
                plot.apply(new Axis(
                        result.problem().equals("logistic") ? "held-out deviance" : "held-out squared error", false))));
        coefficients(
                curve.isPresent() ? result.best(target) : fits.get(fits.size() - 1),
                curve.isPresent() ? ", the cross-validated choice" : fits.size() > 1 ? ", the smallest" : "");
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

    private double effect(Fit fit, int place) {
        double value = fit.imaginary().length > 0
                ? Math.hypot(fit.value()[place], fit.imaginary()[place])
                : fit.value()[place];
        return value * deviations[fit.index()[place]];
    }

    private void paths(List<Fit> all, Plot plot) {
        List<Fit> fits = Figures.spaced(all, 200);
        Map<Integer, Double> peaks = new TreeMap<>();
        fits.forEach(fit -> IntStream.range(0, fit.index().length)
                .forEach(k -> peaks.merge(fit.index()[k], Math.abs(effect(fit, k)), Math::max)));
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
                    k < named ? result.featureName(column) : "",
                    lambdas,
                    fits.stream()
                            .mapToDouble(fit -> {
                                int place = Arrays.binarySearch(fit.index(), column);
                                return place < 0 ? 0 : effect(fit, place);
                            })
                            .toArray());
        }
        page.text("h3", "Coefficient paths")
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

    private void coefficients(Fit fit, String why) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("column", "coefficient", "× deviation")));
        if (fit.intercept() != 0) {
            rows.add(List.of("(intercept)", Figures.number(fit.intercept()), ""));
        }
        IntStream.range(0, fit.index().length)
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -Math.abs(effect(fit, k))))
                .limit(COEFFICIENTS)
                .forEach(k -> rows.add(List.of(
                        result.featureName(fit.index()[k]),
                        Figures.number(fit.value()[k], fit.imaginary().length > 0 ? fit.imaginary()[k] : 0),
                        Figures.number(effect(fit, k), 4))));
        page.text("h3", "Coefficients" + (fit.lambda() > 0 ? " at lambda " + Figures.number(fit.lambda()) + why : ""))
                .text(
                        "p",
                        fit.index().length + " of " + fit.columns() + " are not zero."
                                + (fit.index().length > COEFFICIENTS
                                        ? " The largest " + COEFFICIENTS + " are shown."
                                        : ""))
                .table(rows);
    }
}
