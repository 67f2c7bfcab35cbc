package dev.reprise.report;

import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.FittedRows;
import dev.reprise.fit.Inference;
import dev.reprise.fit.Result;
import dev.reprise.matrix.Vectors;
import dev.reprise.score.Forecast;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.NormalDistribution;

/** The plots of a fit's estimates, and of its residuals. */
final class Diagnostics {
    private static final int MOST_DOTS = 3000;
    private static final int MOST_TERMS = 30;
    private static final int HEIGHT = 240;
    private static final int TERM_HEIGHT = 22;

    private Diagnostics() {}

    /** Each interval is in units of its column's deviation, so that they share an axis. */
    static void estimates(Page page, Result result, Fit fit, double[] deviations) {
        Inference inference = fit.inference().orElseThrow();
        page.text("h3", Estimates.heading(fit)).table(Estimates.rows(result, fit));
        Estimates.footing(fit).forEach(line -> page.text("p", line));
        int lead = inference.se().length - fit.columns();
        int[] shown = IntStream.range(lead, inference.se().length)
                .filter(k -> !Double.isNaN(inference.se()[k]))
                .limit(MOST_TERMS)
                .toArray();
        if (shown.length == 0) {
            return;
        }
        double[] lower = inference.lower();
        double[] upper = inference.upper();
        double[] places = Vectors.of(shown.length, k -> -k);
        Plot plot = new Plot(
                new Axis("estimate × its column's deviation", false),
                Axis.ofNames(Arrays.stream(shown)
                        .mapToObj(k -> Estimates.term(result, fit, k))
                        .toList()),
                TERM_HEIGHT * (shown.length + 1));
        plot.line("", new double[2], new double[] {0.5, 0.5 - shown.length});
        plot.bars(
                "95% interval",
                Vectors.of(shown.length, k -> lower[shown[k]] * deviations[shown[k] - lead]),
                Vectors.of(shown.length, k -> upper[shown[k]] * deviations[shown[k] - lead]),
                places);
        plot.dots(
                "estimate",
                Vectors.of(shown.length, k -> inference.estimate()[shown[k]] * deviations[shown[k] - lead]),
                places);
        page.text("h3", "The estimates and their intervals").plot(plot);
    }

    static void residuals(Page page, Result result, Fit fit, Dataset data) {
        Forecast forecast = Forecast.of(result.problem(), fit.parameter());
        if (forecast.classifies()) {
            return;
        }
        FittedRows rows = FittedRows.sample(data, fit, MOST_DOTS);
        double[] fitted = rows.predictors();
        double[] residuals = Vectors.of(fitted.length, i -> forecast.residual(fitted[i], rows.targets()[i]));
        if (fitted.length < 2) {
            return;
        }
        boolean squares = !Double.isNaN(fit.rmse());
        String name = squares ? "residual" : "deviance residual";
        DoubleSummaryStatistics range = Arrays.stream(fitted).summaryStatistics();
        page.text("h3", "Residuals against the fit")
                .text(
                        "p",
                        "A curve suggests a missing term, and a funnel suggests robust errors."
                                + (rows.of() > MOST_DOTS
                                        ? " These are " + fitted.length + " rows, drawn at random."
                                        : ""))
                .plot(new Plot(
                                new Axis(squares ? "fitted value" : "logarithm of the fitted mean", false),
                                new Axis(name, false),
                                HEIGHT)
                        .dots("rows", fitted, residuals)
                        .line("", new double[] {range.getMin(), range.getMax()}, new double[2]));
        double[] sorted = Arrays.stream(residuals).sorted().toArray();
        NormalDistribution law = NormalDistribution.of(0, 1);
        double[] normal = Vectors.of(sorted.length, i -> law.inverseCumulativeProbability((i + 0.5) / sorted.length));
        double middle = Vectors.quantile(sorted, 0.5);
        double spread = (Vectors.quantile(sorted, 0.75) - Vectors.quantile(sorted, 0.25))
                / (2 * law.inverseCumulativeProbability(0.75));
        double[] ends = {normal[0], normal[normal.length - 1]};
        page.text("h3", "Residuals against a normal distribution")
                .plot(new Plot(new Axis("normal quantile", false), new Axis(name, false), HEIGHT)
                        .dots("rows", normal, sorted)
                        .line("normal", ends, Vectors.of(2, k -> middle + spread * ends[k])));
    }
}
