package dev.reprise.solve.effects;

import dev.reprise.matrix.Codes;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** A factor of the rows: one column's labels, or the combinations of several columns'. */
public record Category(List<String> columns, Codes codes, List<String> labels) {
    /** Its levels are in the order of their first rows. */
    public static Category of(String name, List<String> labels) {
        Map<String, Integer> codes = new LinkedHashMap<>();
        int[] ofRow = labels.stream()
                .mapToInt(label -> codes.computeIfAbsent(label, unused -> codes.size()))
                .toArray();
        return new Category(List.of(name), new Codes(ofRow, codes.size()), List.copyOf(codes.keySet()));
    }

    public String name() {
        return String.join(":", columns);
    }

    /** A combination's label. A colon or a backslash within a part gets a backslash before it. */
    public static String joined(List<String> parts) {
        return parts.size() == 1
                ? parts.get(0)
                : parts.stream()
                        .map(part -> part.replace("\\", "\\\\").replace(":", "\\:"))
                        .collect(Collectors.joining(":"));
    }

    /** The combinations of some columns' levels that occur. */
    public static Category crossed(List<Category> parts) {
        Codes codes = parts.stream().map(Category::codes).reduce(Codes::crossed).orElseThrow();
        return parts.size() == 1
                ? parts.get(0)
                : new Category(
                        parts.stream().flatMap(part -> part.columns.stream()).toList(),
                        codes,
                        Arrays.stream(codes.examples())
                                .mapToObj(row -> joined(parts.stream()
                                        .map(part -> part.label(row))
                                        .toList()))
                                .toList());
    }

    private String label(int row) {
        return labels.get(codes.ofRow()[row]);
    }

    /** With just the levels that some rows have. */
    public Category at(int[] rows) {
        int[] used = Arrays.stream(rows)
                .map(i -> codes.ofRow()[i])
                .sorted()
                .distinct()
                .toArray();
        return new Category(
                columns,
                new Codes(
                        Arrays.stream(rows)
                                .map(i -> Arrays.binarySearch(used, codes.ofRow()[i]))
                                .toArray(),
                        used.length),
                Arrays.stream(used).mapToObj(labels::get).toList());
    }

    /** How many levels have any weight. */
    int count(double[] weights) {
        return (int)
                Arrays.stream(codes.totals(weights)).filter(total -> total > 0).count();
    }

    /** Whether each level's rows with any weight lie in one level of another. */
    boolean liesWithin(Category other, double[] weights) {
        int[] homes = new int[codes.levels()];
        for (int i = 0; i < weights.length; i++) {
            int level = codes.ofRow()[i];
            int home = other.codes.ofRow()[i] + 1;
            if (weights[i] > 0) {
                if (homes[level] != 0 && homes[level] != home) {
                    return false;
                }
                homes[level] = home;
            }
        }
        return true;
    }
}
