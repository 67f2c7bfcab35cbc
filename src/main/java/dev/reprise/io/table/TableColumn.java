package dev.reprise.io.table;

import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns one column's cells into numbers: values, codes of levels, or NaN for an empty cell. */
final class TableColumn {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "n.a.", "#n/a", "<na>", "?", "null", "\\n");

    /** These may be real levels of a text column. */
    private static final Set<String> MISSING_NUMBER =
            Set.of("none", "missing", "nil", ".", "-", "--", "\u2013", "\u2014");

    final int position;
    final String name;
    final Map<String, Integer> levels = new LinkedHashMap<>();
    boolean text;
    long missing;
    private boolean empty = true;

    TableColumn(int position, String name, boolean text) {
        this.position = position;
        this.name = name;
        this.text = text;
    }

    static boolean isMissing(String cell) {
        String lower = cell.toLowerCase(Locale.ROOT);
        return MISSING.contains(lower) || MISSING_NUMBER.contains(lower);
    }

    /** Whether no cell has had a value. */
    boolean empty() {
        return empty;
    }

    /** Tells that a number was read without this column's help. */
    void sawNumber() {
        empty = false;
    }

    double read(Source source, Cells cells, char decimal, @Nullable EmptyCells policy) {
        double value = text || decimal == ',' ? Double.NaN : cells.plainNumber(position);
        empty &= !Double.isFinite(value);
        return Double.isFinite(value) ? value : read(source, cells.line, cells.text(position), decimal, policy);
    }

    double read(Source source, long line, String cell, char decimal, @Nullable EmptyCells policy) {
        double value = readWritten(source, line, cell, decimal, policy);
        empty &= Double.isNaN(value);
        return value;
    }

    private double readWritten(Source source, long line, String cell, char decimal, @Nullable EmptyCells policy) {
        boolean askedFor = policy != null && cell.equalsIgnoreCase("nan");
        if (askedFor || (text ? MISSING.contains(cell.toLowerCase(Locale.ROOT)) : isMissing(cell))) {
            if (policy == EmptyCells.ERROR) {
                throw source.error(
                        line,
                        "column " + Source.quote(name) + " has no value; --missing drop or --missing mean would go on");
            }
            missing++;
            return Double.NaN;
        }
        // A column that was blank throughout the sample takes its kind from its first value.
        text |= empty && missing > 500 && !Numbers.isNumber(cell) && !Numbers.isNotFinite(cell);
        if (text) {
            return levels.computeIfAbsent(cell, unused -> levels.size());
        }
        double value = Numbers.written(cell, decimal == ',' ? ',' : '.');
        String problem = null;
        if (Double.isInfinite(value) || Numbers.isNotFinite(cell)) {
            problem = "is not a finite number"
                    + (cell.equalsIgnoreCase("nan")
                            ? "; with --missing drop or --missing mean it counts as empty"
                            : "");
        } else if (Double.isNaN(value)
                ? Numbers.isNumber(cell)
                : decimal == TableLayout.UNSETTLED && cell.contains(",") && !Double.isNaN(Numbers.written(cell, ','))) {
            problem = "leaves it unclear which mark is the decimal one; give --decimal point or --decimal comma";
        } else if (Double.isNaN(value)) {
            problem =
                    "is not a number, though the rest of the column is; mend the cell, or leave the column out with --drop";
        }
        if (problem != null) {
            throw source.error(line, Source.quote(cell) + " in column " + Source.quote(name) + " " + problem);
        }
        return value;
    }
}
