package dev.reprise.fit;

import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The targets that the solvers get, here called subjects: one for each target and quantile, or for each class.
 *
 * @param values each subject's target, as the solvers take it
 * @param truths each subject's target as it was given, or its rows' classes by number
 */
record Targets(List<Name> all, double[][] values, double[][] truths, Map<String, List<String>> classes) {
    record Name(String target, String classLabel, double quantile) {}

    /** One for each target, or for each of its quantiles. */
    static Targets ofNumbers(List<String> targets, double[][] values, double[][] truths, double... quantiles) {
        int each = quantiles.length;
        UnaryOperator<double[][]> repeated = given -> IntStream.range(0, given.length * each)
                .mapToObj(k -> given[k / each])
                .toArray(double[][]::new);
        return new Targets(
                IntStream.range(0, targets.size() * each)
                        .mapToObj(k -> new Name(targets.get(k / each), "", quantiles[k % each]))
                        .toList(),
                repeated.apply(values),
                repeated.apply(truths),
                Map.of());
    }

    static Targets ofClasses(String target, Classes classes) {
        List<String> labels = classes.labels();
        return new Targets(
                labels.stream()
                        .map(label -> new Name(target, label, Double.NaN))
                        .toList(),
                IntStream.range(0, labels.size()).mapToObj(classes::indicator).toArray(double[][]::new),
                labels.stream().map(label -> classes.numbers()).toArray(double[][]::new),
                Map.of(target, labels));
    }

    List<String> targets() {
        return all.stream().map(Name::target).toList();
    }

    double[] quantiles() {
        return all.stream().mapToDouble(Name::quantile).toArray();
    }

    /** How many subjects in a row make one prediction. */
    int together() {
        return all.get(0).classLabel.isEmpty() ? 1 : all.size();
    }
}
