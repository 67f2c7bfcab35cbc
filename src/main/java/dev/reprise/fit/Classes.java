package dev.reprise.fit;

import dev.reprise.matrix.Vectors;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;

/** A target's classes in their order, and each row's number among them. */
record Classes(List<String> labels, double[] numbers) {
    private static final int MOST = 1000;

    /** Words were read as their places among the sorted labels. */
    static Classes of(Dataset data, int target) {
        String name = data.targets().get(target);
        double[] given = data.targetValues()[target];
        BadInputException.require(
                Arrays.stream(given).allMatch(Double::isFinite),
                "the target '" + name + "' has a label that is not finite");
        double[] values = Arrays.stream(given)
                .map(value -> value + 0)
                .distinct()
                .limit(MOST)
                .sorted()
                .toArray();
        BadInputException.require(
                values.length > 1, "the target '" + name + "' has only one class, but two are needed");
        BadInputException.require(
                values.length < MOST,
                "the target '" + name + "' has " + MOST + " or more classes; for numbers, use lasso");
        List<String> labels = data.encoding()
                .classes()
                .getOrDefault(
                        name, Arrays.stream(values).mapToObj(Classes::label).toList());
        return new Classes(labels, Vectors.of(given.length, i -> Arrays.binarySearch(values, given[i] + 0)));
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
                "--positive names '" + label + "', but the classes of '" + target + "' are '"
                        + String.join("' and '", labels) + "'");
        return labels.get(1).equals(wanted)
                ? this
                : new Classes(List.of(labels.get(1), labels.get(0)), Vectors.of(numbers.length, i -> 1 - numbers[i]));
    }

    double[] indicator(int number) {
        return Vectors.of(numbers.length, i -> numbers[i] == number ? 1 : 0);
    }
}
