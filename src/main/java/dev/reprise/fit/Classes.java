package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import dev.reprise.solve.Labels;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A target's classes in their order, and each row's number among them. */
record Classes(List<String> labels, double[] numbers) {
    private static final int MOST = 1000;

    static Classes of(Dataset data, int target) {
        return all(data, target).withWeight(data.weights, data.targets().get(target));
    }

    /** Words were read as their places among the sorted labels. */
    private static Classes all(Dataset data, int target) {
        String name = data.targets().get(target);
        double[] given = data.targetValues()[target];
        double[] values = new double[0];
        for (int i = 0; i < given.length && values.length < MOST; i++) {
            if (placeOf(given[i], values) < 0) {
                BadInputException.require(
                        Double.isFinite(given[i]), "the target '" + name + "' has a label that is not finite");
                values = DoubleStream.concat(Arrays.stream(values), DoubleStream.of(given[i] + 0))
                        .sorted()
                        .toArray();
            }
        }
        BadInputException.require(
                values.length > 1, "the target '" + name + "' has only one class, but two are needed");
        BadInputException.require(
                values.length < MOST,
                "the target '" + name + "' has " + MOST + " or more classes; for numbers, use lasso");
        List<String> labels = data.encoding()
                .classes()
                .getOrDefault(
                        name, Arrays.stream(values).mapToObj(Classes::label).toList());
        double[] numbers = new double[given.length];
        for (int i = 0; i < numbers.length; i++) {
            numbers[i] = placeOf(given[i], values);
        }
        return new Classes(labels, numbers);
    }

    /** Two labels come in no order that a search's branches could learn. */
    private static int placeOf(double label, double[] sorted) {
        return sorted.length == 2 && label == sorted[0] | label == sorted[1]
                ? (label == sorted[0] ? 0 : 1)
                : Arrays.binarySearch(sorted, label + 0);
    }

    /** Rows of weight 0 are as good as absent, and so is a class that has no others. Those rows count as the first class. */
    private Classes withWeight(double @Nullable [] weights, String target) {
        if (weights == null) {
            return this;
        }
        int[] kept = IntStream.range(0, numbers.length)
                .filter(i -> weights[i] > 0)
                .map(i -> (int) numbers[i])
                .distinct()
                .sorted()
                .toArray();
        BadInputException.require(
                kept.length > 1, "the target '" + target + "' has only one class in the rows with any weight");
        return new Classes(
                Arrays.stream(kept).mapToObj(labels::get).toList(),
                Vectors.of(numbers.length, i -> Math.max(0, Arrays.binarySearch(kept, (int) numbers[i]))));
    }

    /** A note on the labels that {@code kept} lacks. */
    static Optional<String> leftOut(Dataset data, int target, List<String> kept) {
        List<String> lost = data.weights == null
                ? List.of()
                : all(data, target).labels.stream()
                        .filter(label -> !kept.contains(label))
                        .map(label -> "'" + label + "'")
                        .toList();
        return Optional.of(lost)
                .filter(names -> !names.isEmpty())
                .map(names ->
                        "every row of the " + (names.size() == 1 ? "class " : "classes ") + Labels.some(names) + " of '"
                                + data.targets().get(target) + "' has weight 0, so the model is fitted without "
                                + (names.size() == 1 ? "it, and never predicts it" : "them, and never predicts them"));
    }

    static String label(double value) {
        return BigDecimal.valueOf(value).stripTrailingZeros().toPlainString();
    }

    /** Of two, with the given one second. */
    Classes withPositive(String label, String target) {
        String wanted = !labels.contains(label) && label.matches("[-+]?\\d{1,18}(\\.\\d*)?")
                ? label(Double.parseDouble(label))
                : label;
        BadInputException.require(
                labels.contains(wanted),
                "Logistic.positive() names '" + label + "', but the classes of '" + target + "' are '"
                        + String.join("' and '", labels) + "'");
        return labels.get(1).equals(wanted)
                ? this
                : new Classes(List.of(labels.get(1), labels.get(0)), Vectors.of(numbers.length, i -> 1 - numbers[i]));
    }

    double[] indicator(int number) {
        return Vectors.of(numbers.length, i -> numbers[i] == number ? 1 : 0);
    }
}
