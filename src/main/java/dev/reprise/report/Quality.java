package dev.reprise.report;

import dev.reprise.fit.Assessment;
import dev.reprise.fit.CrossValidation;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Result;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** How good a model is, in words and tables that the terminal and the report share. */
public final class Quality {
    private static final int MOST_CLASSES = 20;
    private static final Map<String, String> NAMES = Map.of(
            "rmse", "root mean squared error", "mae", "mean absolute error", "auc", "AUC", "pinball", "pinball loss");

    private Quality() {}

    public static String heading(Assessment assessment) {
        return "How well it predicts '" + assessment.target() + "'"
                + (Double.isNaN(assessment.quantile()) ? "" : ", quantile " + assessment.quantile() + ",")
                + " at lambda " + Figures.number(assessment.lambda()) + ", " + rows(assessment);
    }

    static String rows(Assessment assessment) {
        return assessment.heldOut() ? "on held-out rows" : "on the training rows, which flatter it";
    }

    public static List<List<String>> measures(Assessment assessment) {
        List<List<String>> rows = new ArrayList<>(List.of(List.of("measure", "model", "null model")));
        assessment
                .measures()
                .forEach((name, value) -> rows.add(
                        name.equals("explained")
                                ? List.of("share explained", String.format(Locale.ROOT, "%.1f%%", 100 * value), "0%")
                                : List.of(
                                        NAMES.getOrDefault(name, name),
                                        Figures.number(value, 5),
                                        assessment.nullMeasures().containsKey(name)
                                                ? Figures.number(
                                                        assessment
                                                                .nullMeasures()
                                                                .get(name),
                                                        5)
                                                : "")));
        return rows;
    }

    /** Of many classes, the commonest. */
    public static List<List<String>> confusion(List<String> classes, double[][] weights) {
        List<Integer> shown = IntStream.range(0, classes.size())
                .boxed()
                .sorted(Comparator.comparingDouble(
                        k -> -Arrays.stream(weights[k]).sum()))
                .limit(MOST_CLASSES)
                .sorted()
                .toList();
        List<List<String>> rows = new ArrayList<>();
        rows.add(Stream.concat(
                        Stream.of("actual \\ predicted" + (shown.size() < classes.size() ? " (commonest)" : "")),
                        shown.stream().map(classes::get))
                .toList());
        shown.forEach(k -> rows.add(Stream.concat(
                        Stream.of(classes.get(k)),
                        shown.stream().map(other -> Long.toString(Math.round(weights[k][other]))))
                .toList()));
        return rows;
    }

    /** What a cross-validation curve measures. */
    public static String measure(Result result, CrossValidation curve) {
        return switch (curve.measure()) {
            case DEVIANCE ->
                List.of("lasso", "lstsq").contains(result.problem())
                        ? "squared error"
                        : Double.isNaN(curve.quantile()) ? "deviance" : "pinball loss";
            case MSE -> "squared error";
            case MAE -> "absolute error";
            case ERROR -> "error rate";
            case AUC -> "AUC";
            case CONCORDANCE -> "concordance";
        };
    }

    /** A coefficient times its column's deviation. */
    public static double effect(Fit fit, int column, double[] deviations) {
        int place = Arrays.binarySearch(fit.index(), column);
        return place < 0
                ? 0
                : deviations[column]
                        * (fit.imaginary().length > 0
                                ? Math.hypot(fit.value()[place], fit.imaginary()[place])
                                : fit.value()[place]);
    }

    /** The columns with the largest effects in some fits, the largest first. A category's levels stay together, by their joint effect. */
    public static List<Integer> byEffect(Result result, List<Fit> fits, double[] deviations, int most) {
        int[] inputs = result.encoding().inputOfColumn();
        IntUnaryOperator inputOf = column -> inputs.length == 0 ? column : inputs[column];
        Map<Integer, Double> sizes = new TreeMap<>();
        fits.forEach(fit -> Arrays.stream(fit.index())
                .forEach(j -> sizes.merge(j, Math.pow(effect(fit, j, deviations), 2), Double::sum)));
        Map<Integer, Double> joint = new HashMap<>();
        sizes.forEach((column, size) -> joint.merge(inputOf.applyAsInt(column), size, Double::sum));
        return sizes.keySet().stream()
                .sorted(Comparator.comparingDouble(j -> -sizes.getOrDefault(j, 0.0)))
                .limit(most)
                .sorted(Comparator.<Integer>comparingDouble(j -> -joint.getOrDefault(inputOf.applyAsInt(j), 0.0))
                        .thenComparingInt(inputOf::applyAsInt))
                .toList();
    }
}
