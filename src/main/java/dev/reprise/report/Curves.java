package dev.reprise.report;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.Assessment;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import dev.reprise.solve.ProblemKind;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The plots that show how well a model predicts, and the factors of a model whose predictor is a logarithm. */
final class Curves {
    private static final int HEIGHT = 225;
    private static final int MOST_LEVELS = 200;

    private Curves() {}

    static void draw(Page page, Assessment assessment, List<String> classes) {
        Map<String, double[][]> curves = assessment.curves();
        String rows = ", " + Quality.rows(assessment);
        if (curves.containsKey("low risk")) {
            Plot plot = plot("time", "share with no event");
            curves.forEach((name, curve) -> plot.line(name, curve[0], curve[1]));
            page.text("h3", "Survival by risk group" + rows)
                    .text(
                            "p",
                            "The rows are cut into thirds by their predicted risk. The curves are Kaplan and Meier's.")
                    .plot(plot);
        } else if (curves.containsKey("lift")) {
            double[][] lift = curves.get("lift");
            page.text("h3", "Lift" + rows)
                    .text(
                            "p",
                            "The rows are cut into tenths of the exposure, from the lowest predicted rate to the highest.")
                    .plot(plot("tenth", "rate").line("actual", lift[0], lift[1]).line("predicted", lift[0], lift[2]));
            page.text("h3", "Calibration" + rows)
                    .plot(dots(
                            "predicted rate", "actual rate", "twentieths", requireNonNull(curves.get("calibration"))));
        } else if (classes.isEmpty()) {
            curves.values()
                    .forEach(curve -> page.text("h3", "Predicted against actual" + rows)
                            .plot(dots("actual", "predicted", "rows", curve)));
        } else {
            double[] ends = {0, 1};
            new TreeMap<>(curves).descendingMap().forEach((name, curve) -> {
                boolean roc = name.equals("roc");
                Plot plot = roc
                        ? plot("share of the others called positive", "share of the positives found")
                        : plot(
                                classes.size() > 2 ? "probability of the likeliest class" : "predicted probability",
                                "share that came true");
                page.text("h3", (roc ? "ROC curve" : "Calibration") + rows)
                        .plot(plot.line("model", curve[0], curve[1]).line(roc ? "chance" : "perfect", ends, ends));
            });
        }
    }

    private static Plot plot(String across, String up) {
        return new Plot(new Axis(across, false), new Axis(up, false), HEIGHT);
    }

    private static Plot dots(String across, String up, String name, double[][] points) {
        DoubleSummaryStatistics range = Arrays.stream(points[0]).summaryStatistics();
        double[] ends = {range.getMin(), range.getMax()};
        return plot(across, up).dots(name, points[0], points[1]).line("perfect", ends, ends);
    }

    static void relativities(Page page, Result result, Fit fit) {
        if (ProblemKind.named(result.problem())
                .filter(kind -> kind.has(ProblemKind.Trait.LOG_LINK))
                .isEmpty()) {
            return;
        }
        double[] coefficients = fit.coefficients();
        List<List<String>> rows = new ArrayList<>(List.of(List.of("column", "level", "relativity")));
        int first = 0;
        for (Encoding.Input input : result.encoding().inputs()) {
            for (int k = 0; k < input.levels().size(); k++) {
                rows.add(List.of(
                        k == 0 ? input.name() : "",
                        input.levels().get(k),
                        k == 0 ? "1 (base)" : Figures.number(Math.exp(coefficients[first + k - 1]), 4)));
            }
            first += input.width();
        }
        if (rows.size() > 1) {
            page.text("h3", "Relativities")
                    .text(
                            "p",
                            "Each is the factor by which a level multiplies the prediction, beside its column's base level."
                                    + (rows.size() > MOST_LEVELS + 1
                                            ? " The first " + MOST_LEVELS + " of " + (rows.size() - 1) + " are shown."
                                            : ""))
                    .table(rows.subList(0, Math.min(rows.size(), MOST_LEVELS + 1)));
        }
    }
}
