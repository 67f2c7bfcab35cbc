package dev.reprise.io;

import java.io.IOException;
import java.io.Reader;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Reads a delimited table into rows of numbers, with the targets chosen and the unwanted columns left out. */
final class TableFormat {
    private final Source source;
    private final DataReader options;
    private final Consumer<String> notes;
    private final TableLayout layout;
    private final List<String> names = new ArrayList<>();

    private TableFormat(Source source, DataReader options, Consumer<String> notes, TableLayout layout) {
        this.source = source;
        this.options = options;
        this.notes = notes;
        this.layout = layout;
        Set<String> seen = new HashSet<>();
        for (String given : layout.names()) {
            String name = given.isEmpty() && !names.isEmpty() ? "column" + (names.size() + 1) : given;
            if (!seen.add(name)) {
                if (options.targets.contains(name)) {
                    throw source.error("two columns are named " + Source.quote(name));
                }
                notes.accept("the name " + Source.quote(name) + " is used twice; column " + (names.size() + 1)
                        + " gets its number added");
                name += "_" + (names.size() + 1);
            }
            names.add(name);
        }
    }

    /** Without {@code needsTarget}, every column goes into the matrix. */
    static Columns read(
            Source source, String sample, Reader text, DataReader options, boolean needsTarget, Consumer<String> notes)
            throws IOException {
        return new TableFormat(source, options, notes, TableLayout.detect(source, sample, options, notes))
                .read(text, needsTarget);
    }

    private Columns read(Reader text, boolean needsTarget) throws IOException {
        Set<Integer> dropped = options.drops.stream().map(this::find).collect(Collectors.toCollection(HashSet::new));
        if (!names.isEmpty() && (names.get(0).isEmpty() || names.get(0).equals("Unnamed: 0")) && dropped.add(0)) {
            notes.accept("dropped the first column, which has no name");
        }
        List<Integer> targets =
                new ArrayList<>(options.targets.stream().map(this::find).toList());
        for (int target : targets) {
            if (dropped.contains(target)) {
                throw source.error("column " + Source.quote(names.get(target)) + " is both the target and dropped");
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
        TableColumn[] columns = Stream.concat(kept.stream().filter(k -> !targets.contains(k)), targets.stream())
                .map(k -> new TableColumn(k, names.get(k), layout.text()[k] && !targets.contains(k)))
                .toArray(TableColumn[]::new);
        for (int target : targets) {
            if (layout.text()[target]) {
                throw source.error(
                        layout.firstLine(),
                        "the target " + Source.quote(names.get(target))
                                + " holds text, not numbers; choose another with --target");
            }
        }
        List<double[]> rows = new ArrayList<>();
        Cells.forEach(source, text, layout.separator(), cells -> {
            if (cells.line >= layout.firstLine() && isData(cells)) {
                rows.add(readRow(cells, columns, rows.size()));
            }
            return true;
        });
        if (rows.isEmpty()) {
            throw source.error("has no rows");
        }
        return new TableEncoder(source, notes, columns, targets.size(), rows)
                .encode(options.missing == DataReader.Missing.MEAN);
    }

    private boolean isData(Cells cells) {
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

    private double[] readRow(Cells cells, TableColumn[] columns, int rowsSoFar) {
        if (rowsSoFar % 1024 == 0) {
            source.requireRoom(
                    (rowsSoFar + 1.0) * (8.0 * columns.length + 48), "the table, up to line " + cells.line + ",");
        }
        double[] row = new double[columns.length];
        for (int k = 0; k < row.length; k++) {
            row[k] = columns[k].read(source, cells, layout.decimal(), options.missing);
        }
        return row;
    }

    /** The exact name if there is one; else the only name that differs just in case and spacing. */
    private int find(String wanted) {
        if (names.contains(wanted)) {
            return names.indexOf(wanted);
        }
        List<String> alike = names.stream()
                .filter(name -> folded(name).equals(folded(wanted)))
                .toList();
        if (alike.size() == 1) {
            return names.indexOf(alike.get(0));
        }
        LevenshteinDistance distance = LevenshteinDistance.getDefaultInstance();
        String nearest = names.stream()
                .min(Comparator.comparingInt(name -> distance.apply(folded(name), folded(wanted))))
                .orElse("");
        throw source.error(
                Math.max(1, layout.firstLine() - 1),
                "there is no column " + Source.quote(wanted) + "; did you mean " + Source.quote(nearest) + "?");
    }

    private static String folded(String name) {
        return Normalizer.normalize(Numbers.trim(name), Normalizer.Form.NFKC)
                .replaceAll("\\s+", " ")
                .toLowerCase(Locale.ROOT);
    }
}
