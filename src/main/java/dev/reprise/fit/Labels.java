package dev.reprise.fit;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;

/** What a solve's result says of its data. */
record Labels(List<String> features, List<String> targets, Encoding encoding) {
    private static final int MOST_NAMED = 5;

    String describe(int column) {
        return column < features.size() ? "column '" + features.get(column) + "'" : "column " + column;
    }

    /** The first few, and how many more there are. */
    String describe(int[] columns) {
        return Arrays.stream(columns).limit(MOST_NAMED).mapToObj(this::describe).collect(Collectors.joining(", "))
                + (columns.length > MOST_NAMED ? " and " + (columns.length - MOST_NAMED) + " more" : "");
    }

    String dependence(int[] columns) {
        return describe(columns) + (columns.length == 1 ? " is a combination" : " are combinations")
                + " of other columns, up to rounding";
    }
}
