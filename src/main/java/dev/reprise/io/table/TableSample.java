package dev.reprise.io.table;

import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A table's first records, split at one candidate separator. */
record TableSample(char separator, List<TableSample.Row> rows, int width) {
    private static final int RECORDS = 1000;
    private static final Pattern DECLARED = Pattern.compile("(?i)\"?sep=(.)\"?\\R");

    /** {@code cells} omits trailing blanks; {@code count} includes them. */
    record Row(long line, List<String> cells, int count, int quoted) {
        String cell(int column) {
            return column < cells.size() ? cells.get(column) : "";
        }
    }

    /** Splits at the separator that gives the most even rows and the most numbers. */
    static TableSample best(Source source, String text, boolean whole, @Nullable Character given) throws IOException {
        Matcher declared = DECLARED.matcher(text);
        String candidates = given != null ? given.toString() : declared.lookingAt() ? declared.group(1) : "\t;|, ";
        TableSample best = split(source, text, whole, candidates.charAt(0));
        for (char separator : candidates.substring(1).toCharArray()) {
            if (text.indexOf(separator) >= 0 || separator == Cells.SPACES && best.score() < 2) {
                TableSample other = split(source, text, whole, separator);
                best = other.score() > best.score() + (separator == Cells.SPACES ? 0.3 : 1e-9) ? other : best;
            }
        }
        return best;
    }

    private static TableSample split(Source source, String text, boolean whole, char separator) throws IOException {
        List<Row> rows = new ArrayList<>();
        Cells.forEach(source, new StringReader(text), separator, 0, cells -> {
            int count = separator == Cells.SPACES ? cells.filled() : cells.count();
            rows.add(new Row(
                    cells.line(),
                    IntStream.range(0, cells.filled()).mapToObj(cells::text).toList(),
                    count,
                    cells.quotedCount()));
            return rows.size() <= RECORDS;
        });
        if (!whole && rows.size() > 1) {
            rows.remove(rows.size() - 1);
        }
        Map<Integer, Integer> frequency = new TreeMap<>(Comparator.reverseOrder());
        rows.stream()
                .filter(row -> !row.cell(0).startsWith("#"))
                .forEach(row -> frequency.merge(row.count, 1, Integer::sum));
        return new TableSample(
                separator,
                rows,
                frequency.entrySet().stream()
                        .max(Map.Entry.comparingByValue())
                        .map(Map.Entry::getKey)
                        .orElse(0));
    }

    private double score() {
        double even = rows.stream().filter(row -> row.count == width).count() / Math.max(1.0, rows.size());
        double numeric = rows.stream()
                .skip(Math.max(0, rows.size() - 20))
                .flatMap(row -> row.cells.stream().limit(50))
                .mapToDouble(cell -> Numbers.isNumber(cell) ? 1 : 0)
                .average()
                .orElse(0);
        return width < 2 ? 0.5 * numeric : even + numeric;
    }

    /** Whether a column's cells, from a row on, are mostly words. */
    boolean mostlyWords(int column, int firstRow, List<String> missingWords) {
        int balance = 0;
        for (int i = firstRow; i < rows.size() && Math.abs(balance) < 50; i++) {
            String cell = rows.get(i).cell(column);
            balance += (missingWords.isEmpty()
                            ? TableColumn.isMissing(cell)
                            : cell.isEmpty() || missingWords.contains(cell))
                    ? 0
                    : Numbers.isNumber(cell) || Numbers.isNotFinite(cell) ? -1 : 1;
        }
        return balance > 0;
    }
}
