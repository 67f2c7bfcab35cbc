package dev.reprise.io.table;

import dev.reprise.device.cpu.Kernels;
import dev.reprise.fit.Encoding;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Makes a matrix of a table's rows: drops labels and dates, deals with empty cells, and expands text to indicators. */
final class TableEncoder {
    private static final Pattern DATE = Pattern.compile(
            "(?i)(\\d{4}[-/.]\\d\\d?[-/.]\\d\\d?|\\d\\d?[-/.]\\d\\d?[-/.](\\d\\d){1,2}|\\d\\d?[- ]\\p{L}{3,9}[- ,]+(\\d\\d){1,2}|\\p{L}{3,9}\\.? \\d\\d?,? \\d{4})([T ].*)?");
    private static final Pattern IDENTIFIER = Pattern.compile("(?i)(.*[_ .])?id");

    private static final Pattern QUANTITY = Pattern.compile("[-+]?\\d[\\d.,]*\\h?([^\\d\\h.,]{1,10})");

    /** Fewer values than this with one unit, such as "36 months" and "60 months", are plausible as levels. */
    private static final int MANY_QUANTITIES = 10;

    private final Source source;
    private final Consumer<String> notes;
    private final TableColumn[] columns;
    private final int featureCount;
    private final List<double[]> rows;

    private final int targetCount;
    private final List<String> sides;
    private final BitSet dropped = new BitSet();

    /** The features come first, then the targets, then the columns that options name. The rows are used up. */
    TableEncoder(
            Source source,
            Consumer<String> notes,
            TableColumn[] columns,
            int targets,
            List<String> sides,
            List<double[]> rows) {
        this.source = source;
        this.notes = notes;
        this.columns = columns;
        this.sides = sides;
        this.rows = rows;
        targetCount = targets;
        featureCount = columns.length - targets - sides.size();
    }

    Columns encode(boolean fillWithMeans) {
        int[] features = IntStream.range(0, featureCount).filter(this::isUseful).toArray();
        dropIncomplete(IntStream.concat(
                        Arrays.stream(features).filter(k -> !fillWithMeans),
                        IntStream.range(featureCount, columns.length))
                .filter(k -> columns[k].missing > 0)
                .toArray());
        double[] fills = fills();
        if (fillWithMeans) {
            Arrays.stream(features).filter(k -> columns[k].missing > 0).forEach(k -> fill(k, fills[k]));
        }
        Map<String, List<String>> classes = new HashMap<>();
        double[][] targets = IntStream.range(featureCount, featureCount + targetCount)
                .mapToObj(k -> target(k, classes))
                .toArray(double[][]::new);
        Map<String, double[]> sideValues = new HashMap<>();
        for (int s = 0; s < sides.size(); s++) {
            sideValues.put(sides.get(s), values(featureCount + targetCount + s));
        }
        List<String> names = new ArrayList<>();
        List<Encoding.Input> inputs = new ArrayList<>();
        int[][] places = Arrays.stream(features)
                .mapToObj(k -> place(k, fills[k], names, inputs))
                .toArray(int[][]::new);
        if (names.isEmpty()) {
            throw source.error("has no usable column besides the target; if it should, give --separator");
        }
        source.requireRoom(
                8.0 * rows.size() * names.size(),
                rows.size() + " rows of " + names.size() + " columns, indicators included,");
        boolean asRead =
                features.length == featureCount && Arrays.stream(features).noneMatch(k -> columns[k].text);
        double[][] values = new double[rows.size()][];
        // Each row is let go as its copy is made, so that the table is never held twice.
        for (int i = 0; i < values.length; i++) {
            values[i] = asRead ? rows.get(i) : expand(rows.set(i, new double[0]), features, places, names.size());
        }
        return new Columns(
                new NumberGrid(new DenseMatrix(values, names.size()), null),
                names,
                targets,
                Arrays.stream(columns, featureCount, featureCount + targetCount)
                        .map(column -> column.name)
                        .toList(),
                new Encoding(inputs, -1, classes),
                sideValues,
                dropped);
    }

    private double[] expand(double[] row, int[] features, int[][] places, int width) {
        double[] values = new double[width];
        for (int f = 0; f < features.length; f++) {
            boolean text = columns[features[f]].text;
            int place = places[f][text ? (int) row[features[f]] : 0];
            if (place >= 0) {
                values[place] = text ? 1 : row[features[f]];
            }
        }
        return values;
    }

    private double[] values(int k) {
        return rows.stream().mapToDouble(row -> row[k]).toArray();
    }

    /** Of two words, the later is 1. */
    private double[] target(int k, Map<String, List<String>> classes) {
        if (!columns[k].text) {
            return values(k);
        }
        List<Map.Entry<String, Integer>> levels = usedLevels(k);
        if (levels.size() != 2) {
            throw source.error("the target " + Source.quote(columns[k].name) + " holds text with "
                    + (levels.size() == 1 ? "only one class" : levels.size() + " classes")
                    + ", but two are needed; choose another with --target");
        }
        classes.put(columns[k].name, levels.stream().map(Map.Entry::getKey).toList());
        return Arrays.stream(values(k))
                .map(code -> code == levels.get(1).getValue() ? 1 : 0)
                .toArray();
    }

    /** With their codes, in sorted order. */
    private List<Map.Entry<String, Integer>> usedLevels(int k) {
        BitSet used = new BitSet();
        rows.forEach(row -> used.set((int) row[k]));
        return new TreeMap<>(columns[k].levels)
                .entrySet().stream().filter(level -> used.get(level.getValue())).toList();
    }

    private boolean isUseful(int k) {
        TableColumn column = columns[k];
        long present = rows.size() - column.missing;
        refuseUnits(column);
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

    private void refuseUnits(TableColumn column) {
        Set<String> units = column.levels.keySet().stream()
                .map(QUANTITY::matcher)
                .map(cell -> cell.matches() ? cell.group(1) : "")
                .collect(Collectors.toSet());
        if (column.levels.size() >= MANY_QUANTITIES && units.size() == 1 && !units.contains("")) {
            throw source.error("column " + Source.quote(column.name) + " holds numbers with a unit, such as "
                    + Source.quote(column.levels.keySet().iterator().next())
                    + "; remove the unit, or leave the column out with --drop");
        }
    }

    /** Tells of the first two levels that differ only in case, form or a final full stop. */
    private void noteLookAlikes(TableColumn column) {
        Map<String, String> seen = new HashMap<>();
        for (String level : column.levels.keySet()) {
            String other = seen.put(TableFormat.folded(level).replaceFirst("\\.$", ""), level);
            if (other != null) {
                notes.accept(Source.quote(other) + " and " + Source.quote(level) + " in " + Source.quote(column.name)
                        + " look alike, but count as two levels; spell them the same if they are one");
                return;
            }
        }
    }

    private void dropIncomplete(int[] gappy) {
        int before = rows.size();
        Predicate<double[]> incomplete = row -> Arrays.stream(gappy).anyMatch(k -> Double.isNaN(row[k]));
        IntStream.range(0, gappy.length == 0 ? 0 : before)
                .filter(i -> incomplete.test(rows.get(i)))
                .forEach(dropped::set);
        if (dropped.isEmpty() || !rows.removeIf(incomplete)) {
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

    /** Each feature's mean. A text column has none, so it takes the code of its commonest level. */
    private double[] fills() {
        double[] sums = new double[featureCount];
        rows.forEach(row -> Kernels.scalar().addScaled(sums, 1.0 / rows.size(), row, 0, featureCount));
        for (int k = 0; k < featureCount; k++) {
            if (columns[k].text) {
                int[] counts = new int[columns[k].levels.size()];
                Arrays.stream(values(k)).filter(code -> !Double.isNaN(code)).forEach(code -> counts[(int) code]++);
                sums[k] = IntStream.range(0, counts.length)
                        .reduce((one, other) -> counts[other] > counts[one] ? other : one)
                        .orElse(0);
            } else if (Double.isNaN(sums[k])) {
                sums[k] = Arrays.stream(values(k))
                        .filter(value -> !Double.isNaN(value))
                        .average()
                        .orElse(0);
            }
        }
        return sums;
    }

    private void fill(int k, double value) {
        long filled = rows.stream().filter(row -> Double.isNaN(row[k])).count();
        rows.forEach(row -> row[k] = Double.isNaN(row[k]) ? value : row[k]);
        notes.accept("filled " + filled + " empty cells of " + Source.quote(columns[k].name) + " with its "
                + (columns[k].text ? "commonest level" : "mean"));
    }

    /** Names a column's outputs. Returns the output of each level's code, −1 for none, or just the number's output. */
    private int[] place(int k, double fill, List<String> names, List<Encoding.Input> inputs) {
        TableColumn column = columns[k];
        if (!column.text) {
            inputs.add(new Encoding.Input(column.name, List.of(), fill));
            names.add(column.name);
            return new int[] {names.size() - 1};
        }
        noteLookAlikes(column);
        List<Map.Entry<String, Integer>> sorted = usedLevels(k);
        inputs.add(new Encoding.Input(
                column.name,
                sorted.stream().map(Map.Entry::getKey).toList(),
                sorted.stream().map(Map.Entry::getValue).toList().indexOf((int) fill)));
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
