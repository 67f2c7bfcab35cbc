package dev.reprise.io.format;

import dev.reprise.fit.Result;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Matrix;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Some rows that are to be predicted.
 *
 * @param targets by the model's names, NaN where a row has none. A class is its number among the model's, or −1 if it is not one of them.
 * @param offsets empty if the file has none
 * @param kept for each row, the cells that are copied to the output
 * @param groups for each row, its labels in {@link Result#labelColumns}; or empty
 */
public record NewRows(
        Matrix matrix,
        Map<String, double[]> targets,
        double[] offsets,
        List<List<String>> kept,
        List<List<String>> groups) {
    public NewRows(Matrix matrix, Map<String, double[]> targets, double[] offsets, List<List<String>> kept) {
        this(matrix, targets, offsets, kept, List.of());
    }

    /** A batch holds about so many cells. */
    public static final int CELLS = 1 << 19;

    /** Labels that are numbers, as their places among a target's classes. Those that are none of them go into {@code unknown}. */
    public static double[] numbered(double[] labels, Result model, String target, Set<String> unknown) {
        List<String> classes = model.encoding()
                .classes()
                .getOrDefault(target, model.problem().equals("logistic") ? List.of("0", "1") : List.of());
        List<Double> values = classes.stream().allMatch(Numbers::isNumber)
                ? classes.stream().map(label -> Numbers.written(label, '.')).toList()
                : IntStream.range(0, classes.size()).asDoubleStream().boxed().toList();
        return classes.isEmpty()
                ? labels
                : Arrays.stream(labels)
                        .map(label -> {
                            int place = values.indexOf(label + 0);
                            if (place < 0 && !Double.isNaN(label) && unknown.size() < 100) {
                                unknown.add(BigDecimal.valueOf(label)
                                        .stripTrailingZeros()
                                        .toPlainString());
                            }
                            return Double.isNaN(label) ? label : place;
                        })
                        .toArray();
    }

    public static Optional<String> unknownLabels(Result model, String target, Set<String> unknown) {
        Function<Collection<String>, String> some =
                labels -> labels.stream().limit(5).map(Source::quote).collect(Collectors.joining(", "))
                        + (labels.size() > 5 ? " and others" : "");
        List<String> classes = model.encoding().classes().getOrDefault(target, List.of());
        return unknown.isEmpty() || classes.isEmpty()
                ? Optional.empty()
                : Optional.of(Source.quote(target) + " holds " + some.apply(unknown) + ", but the model's classes are "
                        + some.apply(classes) + "; those rows are left out of the measures");
    }
}
