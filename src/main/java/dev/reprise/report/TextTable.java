package dev.reprise.report;

import java.util.List;
import java.util.stream.IntStream;

/** Aligned columns of text: the first to the left, the others to the right. */
public final class TextTable {
    private static final int WIDEST_CELL = 40;

    private TextTable() {}

    public static String of(List<List<String>> given) {
        List<List<String>> rows = given.stream()
                .map(row -> row.stream()
                        .map(cell -> Figures.shortened(Figures.printable(cell), WIDEST_CELL))
                        .toList())
                .toList();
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
        return text.toString().replaceAll(" +\n", "\n");
    }
}
