package dev.reprise.fit;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * How a file became numbers, so that new data can be read the same way.
 *
 * @param inputs a table's columns, in the order of their coefficients; empty for other data
 * @param firstIndex the LIBSVM index of column 0; −1 for other data
 * @param classes for each target with two classes, the negative label and then the positive one
 */
public record Encoding(List<Input> inputs, int firstIndex, Map<String, List<String>> classes) {
    /** That of plain arrays. */
    public static final Encoding NONE = new Encoding(List.of(), -1, Map.of());

    public Encoding {
        inputs = List.copyOf(inputs);
        classes = Collections.unmodifiableMap(new TreeMap<>(classes));
    }

    /**
     * One column of a table.
     *
     * @param levels empty for numbers; otherwise the base level, then one for each indicator
     * @param fill what an empty cell becomes: a number, or a place in {@code levels}; NaN if its row was dropped
     */
    public record Input(String name, List<String> levels, double fill) {
        public Input {
            levels = List.copyOf(levels);
        }
    }
}
