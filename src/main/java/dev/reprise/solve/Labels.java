package dev.reprise.solve;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** The names that messages give to the data's columns and targets. */
public record Labels(List<String> features, List<String> targets, int outputs, int firstIndex, List<Factor> factors) {
    private static final int MOST_NAMED = 5;

    /** A text column. Its first level is the base, and the others have an indicator each. */
    public record Factor(String name, List<String> levels, int firstColumn) {}

    public Labels(List<String> features, List<String> targets) {
        this(features, targets, 1, 0, List.of());
    }

    public Labels with(List<String> others, int count) {
        return new Labels(features, others, count, firstIndex, factors);
    }

    /** Those of some columns, as if there were no others. */
    public Labels select(int[] columns) {
        return new Labels(
                features.isEmpty()
                        ? features
                        : Arrays.stream(columns).mapToObj(features::get).toList(),
                targets);
    }

    /** Each column has an unknown for each output. */
    public String describe(int unknown) {
        int column = unknown / outputs;
        return column < features.size() ? "column '" + features.get(column) + "'" : "column " + (column + firstIndex);
    }

    public String describe(int[] unknowns) {
        return some(Arrays.stream(unknowns).mapToObj(this::describe).distinct().toList());
    }

    /** The first few, and how many more there are. */
    public static String some(List<String> names) {
        return names.stream().limit(MOST_NAMED).collect(Collectors.joining(", "))
                + (names.size() > MOST_NAMED ? " and " + (names.size() - MOST_NAMED) + " more" : "");
    }

    public String dependence(int[] columns) {
        return describe(columns) + (columns.length == 1 ? " is a combination" : " are combinations")
                + " of other columns, up to rounding";
    }
}
