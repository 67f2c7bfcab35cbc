package dev.reprise.io.table;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.Encoding;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Codes;
import dev.reprise.solve.effects.Category;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.function.ToLongFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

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
    private final ColumnNotes columnNotes = new ColumnNotes();
    private final TableColumn[] columns;
    private final int featureCount;
    private final TableRows rows;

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
            TableRows rows) {
        this.source = source;
        this.notes = notes;
        this.columns = columns;
        this.sides = sides;
        this.rows = rows;
        targetCount = targets;
        featureCount = columns.length - targets - sides.size();
    }

    Columns encode(TableOptions options) {
        requireTargets(options.refusal());
        int[] features = IntStream.range(0, featureCount).filter(this::isUseful).toArray();
        Arrays.stream(columns)
                .filter(column -> !column.percent.isEmpty())
                .forEach(column -> columnNotes.add(
                        "%d columns hold percentages, which are read as fractions",
                        column.name,
                        "the column " + Source.quote(column.name) + " holds percentages, which are read as fractions: "
                                + Source.quote(column.percent) + " is a hundredth of its number"));
        columnNotes.tell(notes);
        boolean emptyLevels =
                options.missing() == EmptyCells.FILL || options.missing() == null && mostlyLacksText(features);
        boolean fillWithMeans = emptyLevels || options.missing() == EmptyCells.MEAN;
        dropIncomplete(IntStream.concat(
                        Arrays.stream(features).filter(k -> !fillWithMeans),
                        IntStream.range(featureCount, columns.length))
                .filter(k -> columns[k].missing > 0)
                .toArray());
        BitSet levelled = new BitSet();
        Arrays.stream(features)
                .filter(k -> emptyLevels && columns[k].text)
                .forEach(k -> levelled.set(k, makeEmptyLevel(k)));
        double[] fills = fills();
        levelled.stream().forEach(k -> fills[k] = requireNonNull(columns[k].levels.get(TableColumn.EMPTY_LEVEL)));
        if (fillWithMeans) {
            Arrays.stream(features)
                    .filter(k -> columns[k].missing > 0 && !levelled.get(k))
                    .forEach(k -> fill(k, fills[k]));
        }
        Map<String, List<String>> classes = new HashMap<>();
        double[][] targets = IntStream.range(featureCount, featureCount + targetCount)
                .mapToObj(k -> target(k, classes))
                .toArray(double[][]::new);
        Map<String, double[]> sideValues = new HashMap<>();
        Map<String, Category> by = new HashMap<>();
        for (int s = 0, k = featureCount + targetCount; s < sides.size(); s++, k++) {
            if (TableOptions.isLabels(sides.get(s))) {
                by.put(sides.get(s), labelled(k));
            } else {
                sideValues.put(sides.get(s), rows.column(k));
            }
        }
        List<String> names = new ArrayList<>();
        List<Encoding.Input> inputs = new ArrayList<>();
        int[][] places = Arrays.stream(features)
                .mapToObj(k -> place(k, fills[k], names, inputs))
                .toArray(int[][]::new);
        columnNotes.tell(notes);
        if (names.isEmpty()) {
            throw source.error("has no usable column besides the target; if it should, give DataReader.separator()");
        }
        return new Columns(
                new NumberGrid(rows.matrix(new Indicators(features, places, names.size(), k -> columns[k].text)), null),
                names,
                targets,
                Arrays.stream(columns, featureCount, featureCount + targetCount)
                        .map(column -> column.name)
                        .toList(),
                new Encoding(inputs, -1, classes, "", options.missingWords()),
                sideValues,
                dropped,
                by);
    }

    /** Before any row is dropped, so that it is named by its place in the file. */
    private void requireTargets(DoubleFunction<Optional<String>> refusal) {
        for (int k = featureCount; k < featureCount + targetCount; k++) {
            double[] values = rows.column(k);
            for (int i = 0; i < values.length; i++) {
                double value = values[i];
                Optional<String> reason = Double.isNaN(value) ? Optional.empty() : refusal.apply(value);
                if (reason.isPresent()) {
                    throw source.error("the target " + Source.quote(columns[k].name) + " is "
                            + BigDecimal.valueOf(value).stripTrailingZeros().toPlainString() + " in row " + (i + 1)
                            + " of the data, but " + reason.get());
                }
            }
        }
    }

    /** Whether it is empty text that would cost over half the rows. Such cells mostly mean "none". */
    private boolean mostlyLacksText(int[] features) {
        ToLongFunction<Boolean> lost = withText -> {
            int[] gappy = Arrays.stream(features)
                    .filter(k -> columns[k].missing > 0 && (withText || !columns[k].text))
                    .toArray();
            return rows.incomplete(gappy).cardinality();
        };
        boolean lacks = 2 * lost.applyAsLong(true) > rows.size()
                        && Arrays.stream(features)
                                .anyMatch(k -> columns[k].text && 2 * columns[k].missing > rows.size())
                || 2 * lost.applyAsLong(true) > rows.size() && 2 * lost.applyAsLong(false) <= rows.size();
        if (lacks) {
            notes.accept(
                    "over half the rows have an empty cell, so none is dropped for that, and the table is read as with DataReader.missing(FILL)");
        }
        return lacks;
    }

    /** Returns whether the column had an empty cell. */
    private boolean makeEmptyLevel(int k) {
        TableColumn column = columns[k];
        long count = rows.incomplete(new int[] {k}).cardinality();
        if (count > 0) {
            int code = column.levels.computeIfAbsent(TableColumn.EMPTY_LEVEL, unused -> column.levels.size());
            rows.fill(k, code);
            columnNotes.add(
                    "the empty cells of %d text columns became a level of their own, " + TableColumn.EMPTY_LEVEL,
                    column.name,
                    "the " + count + " empty cells of " + Source.quote(column.name) + " became a level of their own, "
                            + TableColumn.EMPTY_LEVEL + counted(Stream.of(column)));
        }
        return count > 0;
    }

    private static String counted(Stream<TableColumn> gappy) {
        List<String> words = gappy.flatMap(column -> column.emptyWords.stream())
                .distinct()
                .limit(5)
                .map(Source::quote)
                .toList();
        return words.isEmpty()
                ? ""
                : "; " + String.join(", ", words) + (words.size() == 1 ? " counts" : " count")
                        + " as empty, unless DataReader.missingValues() gives other words";
    }

    /** Words become their places in sorted order. */
    private double[] target(int k, Map<String, List<String>> classes) {
        if (!columns[k].text) {
            return rows.column(k);
        }
        Category words = labelled(k);
        List<String> levels = words.labels();
        if (levels.size() == 1 || levels.size() == rows.size() && rows.size() > 2) {
            throw source.error("the target " + Source.quote(columns[k].name) + " holds text "
                    + (levels.size() == 1 ? "with only one class, but two are needed" : "that differs in every row")
                    + "; choose another with DataReader.targets()");
        }
        classes.put(words.name(), levels);
        return Arrays.stream(words.codes().ofRow()).asDoubleStream().toArray();
    }

    private Category labelled(int k) {
        if (!columns[k].levels.keySet().stream().allMatch(Numbers::isPlain)) {
            noteLookAlikes(columns[k]);
        }
        int[] codes = rows.codes(k);
        List<Map.Entry<String, Integer>> levels = usedLevels(k, codes);
        int[] places = new int[columns[k].levels.size()];
        IntStream.range(0, levels.size())
                .forEach(place -> places[levels.get(place).getValue()] = place);
        for (int i = 0; i < codes.length; i++) {
            codes[i] = places[codes[i]];
        }
        return new Category(
                List.of(columns[k].name),
                new Codes(codes, levels.size()),
                levels.stream().map(Map.Entry::getKey).toList());
    }

    /** With their codes, in sorted order. */
    private List<Map.Entry<String, Integer>> usedLevels(int k, int[] codes) {
        BitSet used = new BitSet();
        for (int code : codes) {
            used.set(code);
        }
        boolean numerals =
                columns[k].categorical || columns[k].levels.keySet().stream().allMatch(Numbers::isPlain);
        double[] values = new double[columns[k].levels.size()];
        columns[k].levels.forEach((level, code) -> values[code] = numerals ? value(level) : 0);
        Comparator<Map.Entry<String, Integer>> byValue = Comparator.comparingDouble(level -> values[level.getValue()]);
        return columns[k].levels.entrySet().stream()
                .filter(level -> used.get(level.getValue()))
                .sorted(byValue.thenComparing(Map.Entry.comparingByKey()))
                .toList();
    }

    private static double value(String level) {
        double plain = Numbers.plain(level.toCharArray(), 0, level.length());
        return Double.isNaN(plain) ? Numbers.written(level, '.') : plain;
    }

    private boolean isUseful(int k) {
        TableColumn column = columns[k];
        long present = rows.size() - column.missing;
        if (column.categorical && !column.empty()) {
            return true;
        }
        if (column.text && column.kind != Declaration.Kind.DATE) {
            refuseUnits(column);
        }
        String reason = null;
        if (column.empty()) {
            reason = "is empty";
        } else if (column.kind == Declaration.Kind.DATE
                || column.text
                        && column.levels.keySet().stream()
                                .allMatch(level -> DATE.matcher(level).matches())) {
            reason = "holds dates";
        } else if (column.text && column.levels.size() == present && 2 * present > rows.size()) {
            reason = "is text that differs in every row";
        } else if (!column.text && IDENTIFIER.matcher(column.name).matches() && numbersTheRows(rows.column(k))) {
            reason = "numbers the rows";
        }
        if (reason != null) {
            columnNotes.add(
                    "dropped %d columns, each of which " + reason,
                    column.name,
                    "dropped the column " + Source.quote(column.name) + ", which " + reason);
        }
        return reason == null;
    }

    private static boolean numbersTheRows(double[] values) {
        Arrays.sort(values);
        return IntStream.range(0, values.length)
                .allMatch(i -> values[i] == Math.rint(values[i]) && (i == 0 || values[i] != values[i - 1]));
    }

    private void refuseUnits(TableColumn column) {
        Set<String> units = column.levels.keySet().stream()
                .map(QUANTITY::matcher)
                .map(cell -> cell.matches() ? cell.group(1) : "")
                .collect(Collectors.toSet());
        if (column.levels.size() >= MANY_QUANTITIES && units.size() == 1 && !units.contains("")) {
            throw source.error("column " + Source.quote(column.name) + " holds numbers with a unit, such as "
                    + Source.quote(column.levels.keySet().iterator().next())
                    + "; remove the unit, or leave the column out with DataReader.drop()");
        }
    }

    /** Tells of the first two levels that differ only in case, form or a final full stop. */
    private void noteLookAlikes(TableColumn column) {
        Map<String, String> seen = new HashMap<>();
        for (String level : column.levels.keySet()) {
            String other = seen.put(TableFormat.folded(level).replaceFirst("\\.$", ""), level);
            if (other != null) {
                columnNotes.add(
                        "%d columns have levels that look alike, but count as two",
                        column.name,
                        Source.quote(other) + " and " + Source.quote(level) + " in " + Source.quote(column.name)
                                + " look alike, but count as two levels; spell them the same if they are one");
                return;
            }
        }
    }

    private void dropIncomplete(int[] gappy) {
        int before = rows.size();
        dropped.or(rows.incomplete(gappy));
        if (dropped.isEmpty()) {
            return;
        }
        rows.drop(dropped);
        List<TableColumn> worst = Arrays.stream(gappy)
                .mapToObj(k -> columns[k])
                .sorted(Comparator.comparingLong(column -> -column.missing))
                .toList();
        boolean most = 2L * rows.size() < before;
        long named = Math.min(
                worst.size(),
                Math.max(
                        3,
                        most
                                ? worst.stream()
                                        .filter(column -> 10 * column.missing > before)
                                        .count()
                                : 0));
        String lost = (before - rows.size()) + " of " + before + " rows with an empty cell ("
                + worst.stream()
                        .limit(named)
                        .map(column -> column.missing + " in " + Source.quote(column.name))
                        .collect(Collectors.joining(", "))
                + (named < worst.size() ? ", and fewer in others)" : ")");
        if (most) {
            throw source.error("over half the data would be lost: " + lost
                    + "; use DataReader.drop(), or DataReader.missing(FILL)" + counted(worst.stream()));
        }
        notes.accept("dropped " + lost + counted(worst.stream()));
    }

    /** Each feature's mean. A text column has none, so it takes the code of its commonest level. */
    private double[] fills() {
        double[] sums = rows.means(featureCount);
        for (int k = 0; k < featureCount; k++) {
            if (columns[k].text) {
                int[] counts = new int[columns[k].levels.size()];
                Arrays.stream(rows.column(k))
                        .filter(code -> !Double.isNaN(code))
                        .forEach(code -> counts[(int) code]++);
                sums[k] = IntStream.range(0, counts.length)
                        .reduce((one, other) -> counts[other] > counts[one] ? other : one)
                        .orElse(0);
            } else if (Double.isNaN(sums[k])) {
                sums[k] = Arrays.stream(rows.column(k))
                        .filter(value -> !Double.isNaN(value))
                        .average()
                        .orElse(0);
            }
        }
        return sums;
    }

    private void fill(int k, double value) {
        long filled = rows.incomplete(new int[] {k}).cardinality();
        rows.fill(k, value);
        columnNotes.add(
                "filled the empty cells of %d columns, each with its " + (columns[k].text ? "commonest level" : "mean"),
                columns[k].name,
                "filled " + filled + " empty cells of " + Source.quote(columns[k].name) + " with its "
                        + (columns[k].text ? "commonest level" : "mean") + counted(Stream.of(columns[k])));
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
        List<Map.Entry<String, Integer>> sorted = usedLevels(k, rows.codes(k));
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
        columnNotes.add(
                "%d text columns became indicators, each with its first level as the base",
                column.name,
                "the text column " + Source.quote(column.name) + " became " + (sorted.size() - 1)
                        + (sorted.size() == 2 ? " indicator" : " indicators") + ", with "
                        + Source.quote(sorted.get(0).getKey()) + " as the base");
        return places;
    }
}
