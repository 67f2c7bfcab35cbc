package dev.reprise.io.table;

import dev.reprise.io.format.Columns;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Reads a delimited table into rows of numbers, with the targets chosen and the unwanted columns left out. */
public final class TableFormat {
    private static final Pattern OLD_INDEX = Pattern.compile("Unnamed: 0(\\.\\d+)*|__index_level_\\d+__");

    final Source source;
    final TableOptions options;
    private final Consumer<String> notes;
    final TableLayout layout;
    final List<String> names = new ArrayList<>();
    private final Map<String, Integer> places = new HashMap<>();

    private TableFormat(Source source, TableOptions options, Consumer<String> notes, TableLayout layout) {
        this.source = source;
        this.options = options;
        this.notes = notes;
        this.layout = layout;
        Set<String> seen = new HashSet<>();
        for (String given : layout.names()) {
            String name = given.isEmpty() && !names.isEmpty() ? "column" + (names.size() + 1) : given;
            if (!seen.add(name)) {
                if (options.targets().contains(name)) {
                    throw source.error("two columns are named " + Source.quote(name));
                }
                notes.accept("the name " + Source.quote(name) + " is used twice; column " + (names.size() + 1)
                        + " gets its number added");
                name += "_" + (names.size() + 1);
            }
            places.put(name, names.size());
            names.add(name);
        }
    }

    /** Without {@code needsTarget}, every column goes into the matrix. */
    public static Columns read(
            Source source, String sample, Text text, TableOptions options, boolean needsTarget, Consumer<String> notes)
            throws IOException {
        return of(source, sample, options, notes).read(text, needsTarget);
    }

    static TableFormat of(Source source, String sample, TableOptions options, Consumer<String> notes)
            throws IOException {
        return new TableFormat(source, options, notes, TableLayout.detect(source, sample, options, notes));
    }

    private Columns read(Text text, boolean needsTarget) throws IOException {

        Set<Integer> dropped = options.drops().stream().map(this::find).collect(Collectors.toCollection(HashSet::new));
        if (!names.isEmpty() && names.get(0).isEmpty() && dropped.add(0)) {
            notes.accept("dropped the first column, which has no name");
        }
        for (int k = 0; k < names.size(); k++) {
            if (OLD_INDEX.matcher(names.get(k)).matches()
                    && !options.targets().contains(names.get(k))
                    && dropped.add(k)) {
                notes.accept(
                        "dropped the column " + Source.quote(names.get(k)) + ", which is an index that pandas saved");
            }
        }
        Map<String, Integer> sides = new TreeMap<>();
        options.sides().forEach((option, name) -> {
            if (match(name) >= 0 || !name.equals("-") && !Files.exists(Path.of(name))) {
                sides.put(option, find(name));
            }
        });
        dropped.addAll(sides.values());
        List<Integer> targets = new ArrayList<>(
                options.targets().stream().map(this::find).distinct().toList());
        for (int target : targets) {
            if (dropped.contains(target)) {
                throw source.error("column " + Source.quote(names.get(target))
                        + " is the target, so it cannot be dropped or serve as weights, folds or an offset");
            }
        }
        List<Integer> kept = IntStream.range(0, names.size())
                .filter(k -> !dropped.contains(k))
                .boxed()
                .toList();
        if (kept.isEmpty()) {
            throw source.error("has no columns");
        }
        if (needsTarget && targets.isEmpty()) {
            targets.add(kept.get(kept.size() - 1));
            notes.accept("the target is the last column, " + Source.quote(names.get(targets.get(0)))
                    + "; choose another with --target");
        }
        Set<Integer> categorical = options.categorical().stream()
                .map(this::find)
                .filter(k -> !targets.contains(k) && !dropped.contains(k))
                .collect(Collectors.toSet());
        TableColumn[] columns = Stream.of(
                        kept.stream().filter(k -> !targets.contains(k)), targets.stream(), sides.values().stream())
                .flatMap(Function.identity())
                .map(k -> new TableColumn(
                        k,
                        names.get(k),
                        categorical.contains(k)
                                || layout.text()[k]
                                        && (!sides.containsValue(k) || Objects.equals(sides.get("--folds"), k)),
                        options.missingWords()))
                .toArray(TableColumn[]::new);
        Arrays.stream(columns).forEach(column -> column.categorical = categorical.contains(column.position));
        layout.codes().forEach((k, cell) -> {
            if (kept.contains(k) && !targets.contains(k) && !categorical.contains(k)) {
                notes.accept("the column " + Source.quote(names.get(k)) + " is read as numbers, though "
                        + Source.quote(cell) + " looks like a code; --categorical reads it as levels");
            }
        });
        for (int target : targets) {
            if (layout.text()[target] && !options.words()) {
                throw source.error(
                        layout.firstLine(),
                        "the target " + Source.quote(names.get(target))
                                + " holds text, not numbers; choose another with --target, or classify with logistic or multinomial");
            }
        }
        return new TableEncoder(
                        source, notes, columns, targets.size(), List.copyOf(sides.keySet()), rows(text, columns))
                .encode(options);
    }

    private List<double[]> rows(Text text, TableColumn[] columns) throws IOException {
        List<double[]> rows = new ArrayList<>();
        EmptyCells policy = options.missing();
        long linesRead = PlainLines.read(source, text, layout, columns, policy, rows);
        Cells.forEach(source, text, layout.separator(), linesRead, cells -> {
            if (cells.line >= layout.firstLine() && isData(cells)) {
                source.advanced();
                if (rows.size() % 1024 == 0) {
                    requireRoom(source, rows.size() + 1, columns.length, cells.line);
                }
                double[] row = new double[columns.length];
                for (int k = 0; k < row.length; k++) {
                    row[k] = columns[k].read(source, cells, layout.decimal(), policy);
                }
                rows.add(row);
            }
            return true;
        });
        if (rows.isEmpty()) {
            throw source.error("has no rows");
        }
        return rows;
    }

    static void requireRoom(Source source, long rows, int columns, long line) {
        source.requireRoom(rows * (8.0 * columns + 48), "the table, up to line " + line + ",");
    }

    boolean isData(Cells cells) {
        int count = layout.separator() == Cells.SPACES ? cells.filled() : cells.count();
        boolean fits = count == names.size() || count > names.size() && cells.filled() <= names.size();
        boolean comment = Double.isNaN(cells.plainNumber(0))
                && (!fits || !layout.text()[0])
                && cells.text(0).matches("(?s)#(?![A-Z]).*");
        if (!fits && !comment) {
            throw source.error(
                    cells.line,
                    "has " + count + " cells, but the table has " + names.size() + " columns"
                            + (count < names.size()
                                    ? "; is the file cut off?"
                                    : "; is a separator or a decimal comma not in quotes?"));
        }
        return !comment;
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
        LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
        String nearest = names.stream()
                .min(Comparator.comparingInt(name -> distance.apply(folded(name), folded(wanted))))
                .orElse("");
        throw source.error(
                Math.max(1, layout.firstLine() - 1),
                "there is no column " + Source.quote(wanted) + "; did you mean " + Source.quote(nearest) + "?");
    }

    static String folded(String name) {
        return Normalizer.normalize(Numbers.trim(name), Normalizer.Form.NFKC)
                .replaceAll("\\s+", " ")
                .toLowerCase(Locale.ROOT);
    }
}
