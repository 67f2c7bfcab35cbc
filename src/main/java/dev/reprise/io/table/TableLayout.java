package dev.reprise.io.table;

import dev.reprise.fit.Encoding;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * How a table is written, as its first records show.
 *
 * @param firstLine where the data starts
 * @param columns what the file declares of each, or else what the records show; the name is empty for a column without one
 * @param numerals the columns that are declared as text, but can be a target of numbers
 * @param decimal the decimal mark, or {@link #UNSETTLED} if the sample does not show it
 * @param codes for each column of whole numbers of which some have leading zeros, one of those
 */
record TableLayout(
        char separator,
        long firstLine,
        List<Declaration> columns,
        Set<Integer> numerals,
        char decimal,
        Map<Integer, String> codes) {
    static final char UNSETTLED = '?';

    boolean isText(int column) {
        return columns.get(column).kind().isText();
    }

    /** What a column is as a target, a weight or an offset. */
    Declaration.Kind kindAsValues(int column) {
        return numerals.contains(column)
                ? Declaration.Kind.NUMBER
                : columns.get(column).kind();
    }

    static TableLayout detect(Source source, TableSample sample, TableOptions options, Consumer<String> notes) {
        List<TableSample.Row> rows = sample.rows();
        if (rows.isEmpty()) {
            throw source.error("has no rows");
        }
        int top = 0;
        while (top < rows.size() - 1 && isTitle(sample, top)) {
            top++;
        }
        if (top > 0) {
            notes.accept("skipped the text above line " + rows.get(top).line());
        }
        TableSample.Row first = rows.get(top);
        boolean header = options.header() != null ? options.header() : isHeader(sample, top, options, notes);
        int firstData = header ? top + 1 : top;
        int filled = rows.stream()
                .skip(firstData)
                .filter(row -> row.count() == sample.width())
                .mapToInt(row -> row.cells().size())
                .max()
                .orElse(0);
        List<String> names = new ArrayList<>(
                header
                        ? headerCells(sample, first)
                        : IntStream.rangeClosed(1, filled)
                                .mapToObj(k -> "column" + k)
                                .toList());
        if (header && filled == names.size() + 1) {
            // R leaves the column of row names out of the header.
            names.add(
                    first.count() > first.cells().size() && sample.separator() != Cells.SPACES ? names.size() : 0, "");
        }
        boolean[] text = new boolean[names.size()];
        for (int column = 0; column < text.length; column++) {
            text[column] = sample.mostlyWords(column, firstData, options.missingWords());
        }
        Map<Integer, String> codes = new TreeMap<>();
        List<TableSample.Row> data = rows.subList(firstData, rows.size());
        for (int k = 0; k < text.length; k++) {
            int column = k;
            data.stream()
                    .limit(50)
                    .map(row -> row.cell(column))
                    .filter(cell -> !text[column] && cell.startsWith("0") && cell.matches("0\\d+"))
                    .findFirst()
                    .ifPresent(cell -> codes.put(column, cell));
        }
        if (header
                && data.size() > 2
                && options.categorical().isEmpty()
                && isUnits(data.get(0), data.get(1), text, options)) {
            throw source.error(
                    data.get(0).line(),
                    "this row holds words, such as units, where the rows below hold numbers; delete the row, or merge it into the header");
        }
        char decimal =
                options.decimal() != null ? options.decimal() : decimalMark(rows.subList(firstData, rows.size()), text);
        List<Declaration> columns = IntStream.range(0, text.length)
                .mapToObj(k -> new Declaration(
                        names.get(k),
                        text[k]
                                ? Declaration.Kind.WORDS
                                : data.stream()
                                                .allMatch(row -> TableColumn.isMissing(row.cell(k))
                                                        || options.missingWords()
                                                                .contains(row.cell(k)))
                                        ? Declaration.Kind.UNKNOWN
                                        : Declaration.Kind.NUMBER))
                .toList();
        return new TableLayout(
                sample.separator(), header ? first.line() + 1 : first.line(), columns, Set.of(), decimal, codes);
    }

    /** Whether a row has no number, and a word in several of the columns of numbers, or in the only one. */
    private static boolean isUnits(TableSample.Row row, TableSample.Row next, boolean[] text, TableOptions options) {
        // One word is enough, unless an option may be there to deal with it.
        int enough = options.drops().isEmpty() && options.missingWords().isEmpty() ? 1 : 2;
        int[] numeric = IntStream.range(0, text.length)
                .filter(k -> !text[k] && Numbers.isNumber(next.cell(k)))
                .toArray();
        return numeric.length > 0
                && row.cells().stream().noneMatch(Numbers::isNumber)
                && !row.cell(0).startsWith("#")
                && Arrays.stream(numeric)
                                .filter(k -> !TableColumn.isMissing(row.cell(k)) && !Numbers.isNotFinite(row.cell(k)))
                                .count()
                        >= Math.min(enough, numeric.length);
    }

    /** NumPy writes the header as a comment. */
    private static List<String> headerCells(TableSample sample, TableSample.Row row) {
        List<String> cells = new ArrayList<>(row.cells());
        if (cells.get(0).equals("#") && sample.separator() == Cells.SPACES) {
            cells.remove(0);
        } else if (cells.get(0).startsWith("# ")) {
            cells.set(0, cells.get(0).substring(2));
        }
        return cells;
    }

    private static boolean isTitle(TableSample sample, int index) {
        TableSample.Row row = sample.rows().get(index);
        TableSample.Row next = sample.rows().get(index + 1);
        if (PeopleTable.isKeyed(row.cells())
                || row.cells().stream().allMatch(cell -> Numbers.isNumber(cell) || TableColumn.isMissing(cell))) {
            return false;
        }
        long named = headerCells(sample, row).stream()
                .filter(cell -> !cell.isEmpty())
                .count();
        boolean wordsFollow = next.cells().stream().noneMatch(Numbers::isNumber)
                && next.cells().stream().anyMatch(cell -> !TableColumn.isMissing(cell));
        boolean loose = row.cell(0).startsWith("#")
                || sample.separator() == Cells.SPACES
                || named < next.cells().size();
        boolean numbersLater = sample.rows().stream()
                .skip(index + 2L)
                .anyMatch(later -> later.cells().stream().anyMatch(Numbers::isNumber));
        return wordsFollow && loose && numbersLater
                || named == 1 && next.cells().size() > 2
                || row.cell(0).startsWith("#") && named != next.cells().size();
    }

    private static boolean isHeader(TableSample sample, int top, TableOptions options, Consumer<String> notes) {
        TableSample.Row row = sample.rows().get(top);
        List<String> cells = row.cells();
        long words = IntStream.range(0, cells.size())
                .filter(k -> !Numbers.isNumber(cells.get(k))
                        && !Numbers.isNotFinite(cells.get(k))
                        && !TableColumn.isMissing(cells.get(k))
                        && !options.missingWords().contains(cells.get(k))
                        && !sample.mostlyWords(k, top + 1, options.missingWords()))
                .count();
        long numbers = cells.stream().filter(Numbers::isNumber).count();
        TableSample.Row next = sample.rows().get(Math.min(top + 1, sample.rows().size() - 1));
        boolean onlyOneQuoted =
                row.quoted() >= cells.size() && next.quoted() < next.cells().size();
        int skipped = cells.get(0).isEmpty() ? 1 : 0;
        boolean counting = cells.size() - skipped > 2
                && IntStream.range(skipped, cells.size())
                        .allMatch(k -> cells.get(k).equals(Integer.toString(k - skipped)));
        if (PeopleTable.isKeyed(cells)
                || numbers == 0 && words > 0
                || onlyOneQuoted
                || options.targets().stream()
                        .anyMatch(target -> cells.contains(target)
                                && (counting || words > 0 || TableFormat.position(target, cells.size()) < 0))
                || options.model() != null
                        && !options.model().encoding().inputs().isEmpty()
                        && new HashSet<>(cells)
                                .containsAll(options.model().encoding().inputs().stream()
                                        .map(Encoding.Input::name)
                                        .toList())) {
            return true;
        }
        // Names would not turn up again in their own columns.
        boolean recurs = IntStream.range(0, cells.size())
                .allMatch(k -> TableColumn.isMissing(cells.get(k))
                        || sample.rows().stream()
                                .skip(top + 1L)
                                .anyMatch(later -> later.cell(k).equals(cells.get(k))));
        boolean header = words > 0 || counting || numbers == 0 && !recurs;
        notes.accept(
                header
                        ? "line " + row.line() + " is read as the header"
                                + (numbers > 0 ? ", though it has numbers" : "")
                                + "; DataReader.header(false) reads it as data"
                        : "line " + row.line()
                                + " is read as data, and the columns are named column1, column2, ...; DataReader.header(true) reads it as names");
        return header;
    }

    private static char decimalMark(List<TableSample.Row> rows, boolean[] text) {
        int points = 0;
        int commas = 0;
        for (int i = 0; i < rows.size() && points + commas < 200; i++) {
            for (int column = 0; column < text.length && points + commas < 200; column++) {
                String cell = rows.get(i).cell(column);
                if (!text[column] && (cell.contains(".") || cell.contains(","))) {
                    boolean point = !Double.isNaN(Numbers.written(cell, '.'));
                    boolean comma = !Double.isNaN(Numbers.written(cell, ','));
                    points += point && !comma ? 1 : 0;
                    commas += comma && !point ? 1 : 0;
                }
            }
        }
        return commas > points ? ',' : points > 0 ? '.' : UNSETTLED;
    }
}
