package dev.reprise.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Aligned columns of text: the first to the left, the others to the right. */
final class TextTable {
    private static final int WIDEST_CELL = 40;

    private final List<List<String>> rows = new ArrayList<>();

    /** Six significant digits, without trailing zeros. */
    static String number(double value) {
        return number(value, 6);
    }

    static String number(double value, int digits) {
        String text = String.format(Locale.ROOT, "%." + digits + "g", value);
        return value == 0 ? "0" : text.contains(".") ? text.replaceFirst("\\.?0*(e|$)", "$1") : text;
    }

    void add(String first, Stream<String> others) {
        rows.add(Stream.concat(Stream.of(first), others)
                .map(Terminal::printable)
                .map(cell -> cell.length() > WIDEST_CELL ? cell.substring(0, WIDEST_CELL - 3) + "..." : cell)
                .toList());
    }

    void add(String first, String... others) {
        add(first, Stream.of(others));
    }

    @Override
    public String toString() {
        int[] widths = IntStream.range(0, rows.get(0).size())
                .map(k ->
                        rows.stream().mapToInt(row -> row.get(k).length()).max().orElse(0))
                .toArray();
        StringBuilder text = new StringBuilder();
        for (List<String> row : rows) {
            for (int k = 0; k < widths.length; k++) {
                String padding = " ".repeat(widths[k] - row.get(k).length());
                text.append(k == 0 ? row.get(k) + padding : "  " + padding + row.get(k));
            }
            text.append('\n');
        }
        return text.toString();
    }
}
