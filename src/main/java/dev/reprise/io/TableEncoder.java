package dev.reprise.io;

import dev.reprise.matrix.DenseMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Makes a matrix of a table's rows: drops labels and dates, deals with empty cells, and expands text to indicators. */
final class TableEncoder {
    private static final Pattern DATE = Pattern.compile(
            "(?i)(\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?|\\d\\d?[-/.]\\d\\d?[-/.](\\d\\d){1,2}|\\d\\d?[- ]\\p{L}{3,9}[- ,]+(\\d\\d){1,2}|\\p{L}{3,9}\\.? \\d\\d?,? \\d{4})([T ].*)?");
    private static final Pattern IDENTIFIER = Pattern.compile("(?i)(.*[_ .])?id");

    private final Source source;
    private final Consumer<String> notes;
    private final TableColumn[] columns;
    private final int featureCount;
    private final List<double[]> rows;

    /** The targets are the last columns. The rows are used up. */
    TableEncoder(Source source, Consumer<String> notes, TableColumn[] columns, int targets, List<double[]> rows) {
        this.source = source;
        this.notes = notes;
        this.columns = columns;
        this.rows = rows;
        featureCount = columns.length - targets;
    }

    Columns encode(boolean fillWithMeans) {
        int[] features = IntStream.range(0, featureCount).filter(this::isUseful).toArray();
        int[] targets = IntStream.range(featureCount, columns.length).toArray();
        dropIncomplete(IntStream.concat(Arrays.stream(features).filter(k -> !fillWithMeans), Arrays.stream(targets))
                .filter(k -> columns[k].missing > 0)
                .toArray());
        if (fillWithMeans) {
            Arrays.stream(features).filter(k -> columns[k].missing > 0).forEach(this::fill);
        }
        double[][] targetValues = Arrays.stream(targets)
                .mapToObj(k -> rows.stream().mapToDouble(row -> row[k]).toArray())
                .toArray(double[][]::new);
        List<String> names = new ArrayList<>();
        int[][] places = Arrays.stream(features).mapToObj(k -> place(k, names)).toArray(int[][]::new);
        if (names.isEmpty()) {
            throw source.error("has no usable column besides the target; if it should, give --separator");
        }
        source.requireRoom(
                8.0 * rows.size() * names.size(),
                rows.size() + " rows of " + names.size() + " columns, indicators included,");
        double[][] values = new double[rows.size()][];
        for (int i = 0; i < values.length; i++) {
            // Each row is let go as its copy is made, so that the table is never held twice.
            double[] row = rows.set(i, new double[0]);
            values[i] = new double[names.size()];
            for (int f = 0; f < features.length; f++) {
                boolean text = columns[features[f]].text;
                int place = places[f][text ? (int) row[features[f]] : 0];
                if (place >= 0) {
                    values[i][place] = text ? 1 : row[features[f]];
                }
            }
        }
        return new Columns(
                new DenseMatrix(values, names.size()),
                names,
                targetValues,
                Arrays.stream(targets).mapToObj(k -> columns[k].name).toList());
    }

    private boolean isUseful(int k) {
        TableColumn column = columns[k];
        long present = rows.size() - column.missing;
        String reason = null;
        if (column.empty()) {
            reason = "is empty";
        } else if (column.text
                && column.levels.keySet().stream()
                        .allMatch(level -> DATE.matcher(level).matches())) {
            reason = "holds dates";
        } else if (column.text && column.levels.size() == present && 2 * present > rows.size()) {
            reason = "is text that differs in every row";
        } else if (!column.text
                && IDENTIFIER.matcher(column.name).matches()
                && rows.stream()
                                .mapToDouble(row -> row[k])
                                .filter(v -> v == Math.rint(v))
                                .distinct()
                                .count()
                        == rows.size()) {
            reason = "numbers the rows";
        }
        if (reason != null) {
            notes.accept("dropped the column " + Source.quote(column.name) + ", which " + reason);
        }
        return reason == null;
    }

    private void dropIncomplete(int[] gappy) {
        int before = rows.size();
        if (gappy.length == 0 || !rows.removeIf(row -> Arrays.stream(gappy).anyMatch(k -> Double.isNaN(row[k])))) {
            return;
        }
        TableColumn worst = Arrays.stream(gappy)
                .mapToObj(k -> columns[k])
                .max(Comparator.comparingLong(column -> column.missing))
                .orElseThrow();
        String lost = (before - rows.size()) + " of " + before + " rows with an empty cell (" + worst.missing + " in "
                + Source.quote(worst.name) + ")";
        if (2L * rows.size() < before) {
            throw source.error("over half the data would be lost: " + lost + "; use --drop, or --missing mean");
        }
        notes.accept("dropped " + lost);
    }

    /** A text column has no mean, so it takes its commonest level. */
    private void fill(int k) {
        DoubleStream present = rows.stream().mapToDouble(row -> row[k]).filter(v -> !Double.isNaN(v));
        double value = columns[k].text
                ? present
                        .boxed()
                        .collect(Collectors.groupingBy(v -> v, TreeMap::new, Collectors.counting()))
                        .entrySet()
                        .stream()
                        .max(Map.Entry.comparingByValue())
                        .map(Map.Entry::getKey)
                        .orElse(0.0)
                : present.average().orElse(0);
        long filled = rows.stream().filter(row -> Double.isNaN(row[k])).count();
        rows.forEach(row -> row[k] = Double.isNaN(row[k]) ? value : row[k]);
        notes.accept("filled " + filled + " empty cells of " + Source.quote(columns[k].name) + " with its "
                + (columns[k].text ? "commonest level" : "mean"));
    }

    /** Names a column's outputs. Returns the output of each level's code, −1 for none, or just the number's output. */
    private int[] place(int k, List<String> names) {
        TableColumn column = columns[k];
        if (!column.text) {
            names.add(column.name);
            return new int[] {names.size() - 1};
        }
        BitSet used = new BitSet();
        rows.forEach(row -> used.set((int) row[k]));
        List<Map.Entry<String, Integer>> sorted = new TreeMap<>(column.levels)
                .entrySet().stream().filter(level -> used.get(level.getValue())).toList();
        int[] places = new int[column.levels.size()];
        Arrays.fill(places, -1);
        for (Map.Entry<String, Integer> level : sorted.subList(1, sorted.size())) {
            places[level.getValue()] = names.size();
            names.add(column.name + "=" + level.getKey());
        }
        notes.accept("the text column " + Source.quote(column.name) + " became " + (sorted.size() - 1)
                + (sorted.size() == 2 ? " indicator" : " indicators") + ", with "
                + Source.quote(sorted.get(0).getKey()) + " as the base");
        return places;
    }
}
