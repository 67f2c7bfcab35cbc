package dev.reprise.io.table;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.Declaration.Role;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Spelling;
import dev.reprise.matrix.Vectors;
import dev.reprise.solve.effects.Category;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a table into rows of numbers, with the targets chosen and the unwanted columns left out. */
public final class TableFormat {
    private static final Pattern OLD_INDEX = Pattern.compile("Unnamed: 0(\\.\\d+)*|__index_level_\\d+__");
    private static final String WEIGHTS = "DataReader.weights()";

    final Table table;
    final Source source;
    final TableOptions options;
    final TableLayout layout;
    final List<String> names = new ArrayList<>();
    private final Consumer<String> notes;
    private final ColumnNotes columnNotes = new ColumnNotes();
    private final Map<String, Integer> places = new HashMap<>();

    /** The rows' own weights, which few formats have, by the rows' places. */
    private final Map<Integer, Double> ownWeights = new HashMap<>();

    TableFormat(Table table, TableOptions options, Consumer<String> notes) throws IOException {
        this.table = table;
        this.options = options;
        this.notes = notes;
        source = table.source;
        layout = table.layout(options, notes);
        for (Declaration column : layout.columns()) {
            String name = column.name().isEmpty() && !names.isEmpty() ? "column" + (names.size() + 1) : column.name();
            if (places.containsKey(name)) {
                if (options.targets().contains(name)) {
                    throw source.error("two columns are named " + Source.quote(name));
                }
                columnNotes.add(
                        "%d columns repeat a name, and get their numbers added",
                        name,
                        "the name " + Source.quote(name) + " is used twice; column " + (names.size() + 1)
                                + " gets its number added");
                name += "_" + (names.size() + 1);
            }
            places.put(name, names.size());
            names.add(name);
        }
        columnNotes.tell(notes);
    }

    /** Without {@code needsTarget}, every column goes into the matrix. */
    public static Columns read(Table table, TableOptions options, boolean needsTarget, Consumer<String> notes)
            throws IOException {
        return new TableFormat(table, options, notes).read(needsTarget);
    }

    private Columns read(boolean needsTarget) throws IOException {
        Map<String, Integer> sides = new TreeMap<>();
        Map<String, List<Integer>> labelled = new TreeMap<>();
        options.sides().forEach((option, name) -> {
            if (TableOptions.isLabels(option) && match(name) < 0 && TableOptions.isFile(option, name)) {
                return;
            }
            if (TableOptions.isLabels(option)) {
                // A column's own name may have a colon.
                labelled.put(
                        option,
                        (match(name) >= 0 || option.startsWith(TableOptions.BY)
                                        ? Stream.of(name)
                                        : Stream.of(name.split(":", -1)))
                                .map(this::find)
                                .toList());
            } else if (match(name) >= 0 || !name.equals("-") && !Files.exists(Path.of(name))) {
                sides.put(option, find(name));
            }
        });
        labelled.values().stream().flatMap(List::stream).forEach(k -> sides.put(labelKey(k), k));
        Set<Integer> categorical =
                options.categorical().stream().map(this::find).collect(Collectors.toSet());
        List<Integer> targets = new ArrayList<>(
                options.targets().stream().map(this::find).distinct().toList());
        List<Integer> kept = kept(sides.values(), targets, categorical);
        if (needsTarget && targets.isEmpty()) {
            targets.add(defaultTarget(kept));
        }
        Set<Integer> aims = Set.copyOf(targets);
        List<TableColumn> columns = new ArrayList<>();
        kept.stream().filter(k -> !aims.contains(k)).forEach(k -> columns.add(feature(k, categorical.contains(k))));
        columnNotes.tell(notes);
        targets.forEach(k -> columns.add(target(k)));
        sides.forEach((option, k) -> columns.add(
                TableOptions.isLabels(option)
                        ? feature(k, true)
                        : column(k, option.equals("DataReader.folds()") ? layout.kindAsValues(k) : Kind.NUMBER)));
        TableColumn[] all = columns.toArray(TableColumn[]::new);
        TableRows rows = rows(all);
        int count = rows.size();
        Columns read =
                new TableEncoder(source, notes, all, targets.size(), List.copyOf(sides.keySet()), rows).encode(options);
        Map<String, Category> each = read.labels();
        Map<String, Category> labels = new TreeMap<>();
        labelled.forEach((option, parts) -> labels.put(
                option,
                Category.crossed(parts.stream()
                        .map(k -> requireNonNull(each.get(labelKey(k))))
                        .toList())));
        read = new Columns(
                read.grid(),
                read.features(),
                read.targets(),
                read.targetNames(),
                read.encoding(),
                read.sides(),
                read.dropped(),
                labels);
        return ownWeights.isEmpty() ? read : weighted(read, count);
    }

    /** A column of labels is read once, however many options name it. */
    private static String labelKey(int column) {
        return "labels " + column;
    }

    /** The features and the targets. */
    private List<Integer> kept(Collection<Integer> sides, List<Integer> targets, Set<Integer> categorical) {
        Set<Integer> dropped = options.drops().stream().map(this::find).collect(Collectors.toCollection(HashSet::new));
        dropped.addAll(sides);
        if (!names.isEmpty() && names.get(0).isEmpty() && dropped.add(0)) {
            notes.accept("dropped the first column, which has no name");
        }
        for (int k = 0; k < names.size(); k++) {
            if (isIndex(k) && !targets.contains(k) && !categorical.contains(k) && dropped.add(k)) {
                notes.accept(
                        "dropped the column " + Source.quote(names.get(k)) + ", which is an index that pandas saved");
            }
        }
        for (int target : targets) {
            if (dropped.contains(target)) {
                throw source.error(
                        "column " + Source.quote(names.get(target))
                                + " is the target, so it cannot be dropped or serve as groups, effects, clusters, weights, folds, validation marks or an offset");
            }
        }
        if (dropped.size() == names.size()) {
            throw source.error("has no columns");
        }
        return IntStream.range(0, names.size())
                .filter(k -> !dropped.contains(k))
                .boxed()
                .toList();
    }

    boolean isIndex(int column) {
        return layout.columns().get(column).role() == Role.INDEX
                || OLD_INDEX.matcher(names.get(column)).matches();
    }

    private int defaultTarget(List<Integer> kept) {
        int last = kept.get(kept.size() - 1);
        int target = kept.stream()
                .filter(k -> layout.columns().get(k).role() == Role.DATA)
                .reduce((one, other) -> other)
                .orElse(last);
        notes.accept(
                "the target is the last column" + (target == last ? "" : " that is no index and no partition's key")
                        + ", " + Source.quote(names.get(target)) + "; choose another with DataReader.targets()");
        return target;
    }

    private TableColumn column(int position, Kind kind) {
        return new TableColumn(position, names.get(position), kind, options.missingWords());
    }

    private TableColumn feature(int position, boolean categorical) {
        Kind kind = layout.columns().get(position).kind();
        TableColumn column = column(position, categorical && !kind.isText() ? Kind.WORDS : kind);
        column.categorical = categorical;
        String code = layout.codes().get(position);
        if (code != null && !column.text) {
            columnNotes.add(
                    "%d columns are read as numbers, though they look like codes, which DataReader.categorical() reads as levels",
                    column.name,
                    "the column " + Source.quote(column.name) + " is read as numbers, though " + Source.quote(code)
                            + " looks like a code; DataReader.categorical() reads it as levels");
        }
        return column;
    }

    private TableColumn target(int position) {
        TableColumn column = column(position, layout.kindAsValues(position));
        if (column.text && !options.words()) {
            throw error(
                    layout.firstLine(),
                    "the target " + Source.quote(column.name)
                            + " holds text, not numbers; choose another with DataReader.targets(), or classify with logistic or multinomial");
        }
        return column;
    }

    /** Columns that a file declares stand on no line. */
    private BadInputException error(long line, String cause) {
        return layout.firstLine() == 0 ? source.error(cause) : source.error(line, cause);
    }

    private TableRows rows(TableColumn[] columns) throws IOException {
        TableRows rows = new TableRows(source, columns.length);
        table.readInBulk(layout, columns, options.missing(), rows);
        table.forEach(layout, cells -> {
            double[] row = new double[columns.length];
            for (int k = 0; k < row.length; k++) {
                row[k] = columns[k].read(source, cells, layout.decimal(), options.missing());
            }
            if (cells.weight() != 1) {
                ownWeights.put(rows.size(), cells.weight());
            }
            rows.add(row);
        });
        if (rows.size() == 0) {
            throw source.error("has no rows");
        }
        return rows;
    }

    private Columns weighted(Columns read, int rows) {
        if (options.sides().containsKey(WEIGHTS)) {
            notes.accept("the rows' own weights give way to " + WEIGHTS);
            return read;
        }
        notes.accept("the rows are weighted as the file says");
        return read.with(
                WEIGHTS,
                read.aligned(Vectors.of(rows, i -> ownWeights.getOrDefault(i, 1.0)), source.name, source.name));
    }

    /** The exact name if there is one; else the only name that differs just in case and spacing; else −1. */
    int match(String wanted) {
        if (places.containsKey(wanted)) {
            return places.get(wanted);
        }
        List<String> alike = names.stream()
                .filter(name -> folded(name).equals(folded(wanted)))
                .toList();
        return alike.size() == 1 ? names.indexOf(alike.get(0)) : -1;
    }

    /** A column by its number from 1, or −1. */
    static int position(String given, int columns) {
        return given.matches("[1-9]\\d{0,8}") && Integer.parseInt(given) <= columns ? Integer.parseInt(given) - 1 : -1;
    }

    /** By its name; or, in a table with none, by its number. */
    int find(String wanted) {
        int numbered = position(wanted, names.size());
        if (match(wanted) >= 0 || numbered >= 0 && names.get(numbered).equals("column" + wanted)) {
            return match(wanted) >= 0 ? match(wanted) : numbered;
        }
        throw error(
                Math.max(1, layout.firstLine() - 1),
                "there is no column " + Source.quote(wanted)
                        + Spelling.nearest(wanted, names, TableFormat::folded)
                                .map(nearest -> "; did you mean " + Source.quote(nearest) + "?")
                                .orElse(" among the table's " + names.size()));
    }

    static String folded(String name) {
        return Normalizer.normalize(Numbers.trim(name), Normalizer.Form.NFKC)
                .replaceAll("\\s+", " ")
                .toLowerCase(Locale.ROOT);
    }
}
