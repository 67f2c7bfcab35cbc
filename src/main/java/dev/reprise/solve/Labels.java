package dev.reprise.solve;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** The names that messages give to the data's columns and targets. */
public record Labels(List<String> features, List<String> targets, int outputs, int firstIndex) {
    private static final int MOST_NAMED = 5;

    public Labels(List<String> features, List<String> targets) {
        this(features, targets, 1, 0);
    }

    public Labels with(List<String> others, int count) {
        return new Labels(features, others, count, firstIndex);
    }

    /** Each column has an unknown for each output. */
    public String describe(int unknown) {
        int column = unknown / outputs;
        return column < features.size() ? "column '" + features.get(column) + "'" : "column " + (column + firstIndex);
    }

    /** The first few, and how many more there are. */
    public String describe(int[] columns) {
        return Arrays.stream(columns)
                        .limit(MOST_NAMED)
                        .mapToObj(this::describe)
                        .distinct()
                        .collect(Collectors.joining(", "))
                + (columns.length > MOST_NAMED ? " and " + (columns.length - MOST_NAMED) + " more" : "");
    }

    public String dependence(int[] columns) {
        return describe(columns) + (columns.length == 1 ? " is a combination" : " are combinations")
                + " of other columns, up to rounding";
    }
}
