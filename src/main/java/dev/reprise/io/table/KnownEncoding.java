package dev.reprise.io.table;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.fit.Encoding;
import dev.reprise.fit.Result;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.NewRows;
import dev.reprise.io.format.Row;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads a table as a model's training did, a batch of rows at a time. No row is dropped. */
public final class KnownEncoding {
    private final TableFormat table;
    private final Result model;
    private final List<Encoding.Input> inputs;

    /** The inputs', then those of the targets that the table has, then an offset's. */
    private final List<TableColumn> columns = new ArrayList<>();

    private final int targets;
    private final int[] kept;
    private final int[] by;
    private final List<List<String>> groups = new ArrayList<>();

    /** A model without names takes the columns in order, and one more as its target. */
    private KnownEncoding(TableFormat table, Result model, List<String> keep, @Nullable String offset) {
        this.table = table;
        this.model = model;
        int count = model.fits().get(0).columns();
        int offsetPlace = offset == null ? -1 : table.match(offset);
        by = model.labelColumns().stream().mapToInt(table::find).toArray();
        List<String> names = table.names.stream()
                .filter(name -> table.match(name) != offsetPlace
                        && Arrays.stream(by).noneMatch(place -> place == table.match(name))
                        && !table.isIndex(table.match(name)))
                .toList();
        boolean nameless =
                model.encoding().inputs().isEmpty() && model.features().isEmpty();
        if (nameless && names.size() != count && names.size() != count + 1) {
            throw table.source.error("has " + names.size() + " columns, but the model has " + count);
        }
        inputs = !model.encoding().inputs().isEmpty()
                ? model.encoding().inputs()
                : (nameless ? names.subList(0, count) : model.features())
                        .stream()
                                .map(name -> new Encoding.Input(name, List.of(), Double.NaN))
                                .toList();
        inputs.forEach(input -> add(table.find(input.name()), input.name(), input.levels()));
        List<String> asked = table.options.targets();
        for (int t = 0; t < model.targets().size(); t++) {
            String target = model.targets().get(t);
            int place = t < asked.size()
                    ? table.find(asked.get(t))
                    : !nameless
                            ? table.match(target)
                            : t == 0 && names.size() > count ? table.match(names.get(count)) : -1;
            List<String> classes = model.encoding().classes().getOrDefault(target, List.of());
            if (place >= 0 && columns.stream().noneMatch(column -> column.position == place)) {
                add(
                        place,
                        target,
                        classes.stream().allMatch(Numbers::isNumber)
                                        && !table.layout.kindAsValues(place).isText()
                                ? List.of()
                                : classes);
            }
        }
        targets = columns.size() - inputs.size();
        if (offsetPlace >= 0) {
            add(offsetPlace, requireNonNull(offset), List.of());
        }
        kept = keep.stream().mapToInt(table::find).toArray();
    }

    private void add(int position, String name, List<String> levels) {
        TableColumn column = new TableColumn(position, name, kindOf(levels.size()), table.options.missingWords());
        IntStream.range(0, levels.size()).forEach(k -> column.levels.put(levels.get(k), k));
        column.closed = true;
        columns.add(column);
    }

    private static Declaration.Kind kindOf(int levels) {
        return levels == 0 ? Declaration.Kind.NUMBER : Declaration.Kind.WORDS;
    }

    /** The options name the model. {@code offset} is a column to look for. */
    public static KnownEncoding of(Table table, TableOptions options, List<String> keep, Consumer<String> notes)
            throws IOException {
        return new KnownEncoding(
                new TableFormat(table, options, notes),
                requireNonNull(options.model()),
                keep,
                options.sides().get("DataReader.offset()"));
    }

    public void read(Consumer<NewRows> use, Consumer<String> warnings) throws IOException {
        EmptyCells policy = requireNonNullElse(table.options.missing(), EmptyCells.MEAN);
        List<double[]> rows = new ArrayList<>();
        List<List<String>> copies = new ArrayList<>();
        long[] count = {0};
        table.table.forEach(table.layout, cells -> {
            rows.add(Vectors.of(columns.size(), k -> read(k, cells, policy)));
            copies.add(Arrays.stream(kept).mapToObj(k -> copy(cells, k)).toList());
            if (by.length > 0) {
                groups.add(Arrays.stream(by).mapToObj(k -> label(cells.text(k))).toList());
            }
            count[0]++;
            if (rows.size() * (columns.size() + 8L * (kept.length + by.length) + 16) >= NewRows.CELLS) {
                pass(rows, copies, use);
            }
        });
        if (count[0] == 0) {
            throw table.source.error("has no rows");
        }
        pass(rows, copies, use);
        ColumnNotes guesses = new ColumnNotes();
        IntStream.range(0, inputs.size()).forEach(k -> warn(k, guesses));
        guesses.tell(warnings);
        columns.subList(inputs.size(), inputs.size() + targets)
                .forEach(column ->
                        NewRows.unknownLabels(model, column.name, column.unseen).ifPresent(warnings));
    }

    /** A group's label as training would have read it. */
    public static String label(Object value) {
        return TableColumn.whole(
                value instanceof Number number && Double.isFinite(number.doubleValue())
                        ? new BigDecimal(number.toString()).toPlainString()
                        : Numbers.trim(value.toString()));
    }

    /** Spaces around a cell are padding, but text of several lines is meant as it stands. */
    private static String copy(Row row, int cell) {
        String whole = row.verbatim(cell);
        return whole.contains("\n") || whole.contains("\r") ? whole : row.text(cell);
    }

    private double read(int k, Row cells, EmptyCells policy) {
        TableColumn column = columns.get(k);
        double value = column.read(table.source, cells, table.layout.decimal(), policy);
        boolean isTarget = k >= inputs.size() && k < inputs.size() + targets;
        value = Double.isNaN(value) && k < inputs.size() ? inputs.get(k).fill() : value;
        if (!isTarget && (Double.isNaN(value) || column.text && column.levels.isEmpty())) {
            throw table.source.error(
                    cells.line(), "column " + Source.quote(column.name) + " must hold a number in every row");
        }
        return isTarget && column.text && column.levels.isEmpty() ? Double.NaN : value;
    }

    private void pass(List<double[]> rows, List<List<String>> copies, Consumer<NewRows> use) {
        IntFunction<double[]> values =
                k -> rows.stream().mapToDouble(row -> row[k]).toArray();
        Map<String, double[]> found = new HashMap<>();
        for (int k = inputs.size(); k < inputs.size() + targets; k++) {
            TableColumn column = columns.get(k);
            found.put(
                    column.name,
                    column.text
                            ? values.apply(k)
                            : NewRows.numbered(values.apply(k), model, column.name, column.unseen));
        }
        double[] offsets = columns.size() > inputs.size() + targets ? values.apply(columns.size() - 1) : new double[0];
        int[][] places = new int[inputs.size()][];
        int width = 0;
        for (int k = 0; k < places.length; width += inputs.get(k++).width()) {
            int first = width;
            places[k] = inputs.get(k).levels().isEmpty()
                    ? new int[] {first}
                    : IntStream.rangeClosed(0, inputs.get(k).width())
                            .map(level -> level == 0 ? -1 : first + level - 1)
                            .toArray();
        }
        use.accept(new NewRows(
                new Indicators(Vectors.range(places.length), places, width, k -> columns.get(k).text)
                        .expand(table.source, rows),
                found,
                offsets,
                List.copyOf(copies),
                List.copyOf(groups)));
        groups.clear();
        rows.clear();
        copies.clear();
    }

    private void warn(int k, ColumnNotes guesses) {
        TableColumn column = columns.get(k);
        Encoding.Input input = inputs.get(k);
        if (column.missing > 0
                && !(column.text && input.levels().get((int) input.fill()).equals(TableColumn.EMPTY_LEVEL))) {
            guesses.add(
                    "filled the empty cells of %d columns as in training",
                    input.name(),
                    "filled " + column.missing + " empty cells of " + Source.quote(input.name()) + " with its "
                            + (column.text ? "commonest level" : "mean") + " in training");
        }
        if (column.unseenCells > 0) {
            guesses.add(
                    "%d columns have levels that training never saw, which are predicted as the base level",
                    input.name(),
                    "training never saw "
                            + Source.quote(column.unseen.iterator().next())
                            + (column.unseen.size() > 1 ? " and " + (column.unseen.size() - 1) + " other levels" : "")
                            + " in "
                            + Source.quote(input.name()) + "; predicted as the base level, "
                            + Source.quote(input.levels().get(0)));
        }
    }

    /** One value of an input, as training would have read it: a number, or a place among the levels, which is 0 for one that it never saw. */
    public static double encode(
            Encoding.Input input, Map<String, Integer> levels, List<String> missingWords, @Nullable Object value) {
        TableColumn column = new TableColumn(0, input.name(), kindOf(levels.size()), missingWords);
        String cell = value == null
                ? ""
                : Numbers.trim(
                        value instanceof Number number && Double.isFinite(number.doubleValue())
                                ? new BigDecimal(number.toString()).toPlainString()
                                : value.toString());
        if ((column.isEmpty(cell) || cell.equalsIgnoreCase("nan")) && !levels.containsKey(cell)) {
            return input.fill();
        }
        if (levels.isEmpty()) {
            return value instanceof Number number ? number.doubleValue() : Numbers.written(cell, '.');
        }
        Stream<String> spellings = value instanceof Boolean
                ? Stream.of(cell, cell.toUpperCase(Locale.ROOT), (Boolean) value ? "True" : "False")
                : Stream.of(cell, cell.replaceFirst("^(-?\\d+)\\.0+$", "$1"));
        return spellings.map(levels::get).filter(Objects::nonNull).findFirst().orElse(0);
    }
}
