package dev.reprise.fit;

import dev.reprise.solve.Labels;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * How a file became numbers, so that new data can be read the same way.
 *
 * @param inputs a table's columns, in the order of their coefficients; empty for other data
 * @param firstIndex the LIBSVM index of column 0; −1 for other data
 * @param classes for each target with classes, their labels; of two, the negative one and then the positive one
 * @param offset the column or the file that held the offset; empty if there was none
 * @param missingValues the words for an empty cell, if they were not the usual ones
 * @param alleles for each input that is a variant, the allele that it counts and then the other, with a space between; those inputs come first
 * @param covariates how many of the last inputs came from a table of covariates
 * @param by the columns that the rows were grouped by; {@code group} alone for an array of problems
 * @param exposure whether the offset is the logarithm of what its column or file held
 */
public record Encoding(
        List<Input> inputs,
        int firstIndex,
        Map<String, List<String>> classes,
        String offset,
        List<String> missingValues,
        List<String> alleles,
        int covariates,
        List<String> by,
        boolean exposure) {
    /** That of plain arrays. */
    public static final Encoding NONE = new Encoding(List.of(), -1, Map.of());

    public Encoding {
        inputs = List.copyOf(inputs);
        classes = Collections.unmodifiableMap(new TreeMap<>(classes));
        missingValues = List.copyOf(missingValues);
        alleles = List.copyOf(alleles);
        by = List.copyOf(by);
    }

    /** One with no groups. */
    public Encoding(
            List<Input> inputs,
            int firstIndex,
            Map<String, List<String>> classes,
            String offset,
            List<String> missingValues,
            List<String> alleles,
            int covariates) {
        this(inputs, firstIndex, classes, offset, missingValues, alleles, covariates, List.of(), false);
    }

    @Internal
    public Encoding groupedBy(List<String> names) {
        return new Encoding(inputs, firstIndex, classes, offset, missingValues, alleles, covariates, names, exposure);
    }

    /** One with no variants and no covariates. */
    public Encoding(
            List<Input> inputs,
            int firstIndex,
            Map<String, List<String>> classes,
            String offset,
            List<String> missingValues) {
        this(inputs, firstIndex, classes, offset, missingValues, List.of(), 0);
    }

    /** One with no offset, and the usual words for an empty cell. */
    public Encoding(List<Input> inputs, int firstIndex, Map<String, List<String>> classes) {
        this(inputs, firstIndex, classes, "", List.of());
    }

    @Internal
    public Encoding with(Map<String, List<String>> others) {
        return new Encoding(inputs, firstIndex, others, offset, missingValues, alleles, covariates, by, exposure);
    }

    @Internal
    public Encoding withOffset(String name) {
        return new Encoding(inputs, firstIndex, classes, name, missingValues, alleles, covariates, by, exposure);
    }

    Encoding exposed(boolean logged) {
        return new Encoding(inputs, firstIndex, classes, offset, missingValues, alleles, covariates, by, logged);
    }

    /** How many columns the covariates have become. */
    @Internal
    public int covariateColumns() {
        return inputs.subList(inputs.size() - covariates, inputs.size()).stream()
                .mapToInt(Input::width)
                .sum();
    }

    List<Labels.Factor> factors() {
        List<Labels.Factor> factors = new ArrayList<>();
        int first = 0;
        for (Input input : inputs) {
            if (!input.levels().isEmpty()) {
                factors.add(new Labels.Factor(input.name(), input.levels(), first));
            }
            first += input.width();
        }
        return factors;
    }

    /** Each column's place among the inputs; empty if the data was no table. */
    @Internal
    public int[] inputOfColumn() {
        return IntStream.range(0, inputs.size())
                .flatMap(k -> IntStream.range(0, inputs.get(k).width()).map(unused -> k))
                .toArray();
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

        /** How many columns it becomes. */
        @Internal
        public int width() {
            return levels.isEmpty() ? 1 : levels.size() - 1;
        }
    }
}
