package dev.reprise.io.table;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Row;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns one column's cells into numbers: values, codes of levels, or NaN for an empty cell. */
final class TableColumn {
    private static final Set<String> MISSING = Set.of("", "na", "n/a", "n.a.", "#n/a", "<na>", "?", "null", "\\n");

    /** A spreadsheet's errors. */
    private static final Pattern FAILED =
            Pattern.compile("#(DIV/0!|VALUE!|REF!|NAME\\?|NUM!|NULL!|N/A|SPILL!|CALC!)|Err:\\d{3}");

    private static final Pattern WHOLE = Pattern.compile("(-?\\d+)\\.0+");

    /** The level that empty text becomes. */
    static final String EMPTY_LEVEL = "(empty)";

    /** These may be real levels of a text column. */
    private static final Set<String> MISSING_NUMBER =
            Set.of("none", "missing", "nil", ".", "-", "--", "\u2013", "\u2014");

    final int position;
    final String name;
    final Declaration.Kind kind;
    final Map<String, Integer> levels = new LinkedHashMap<>();
    boolean text;
    long missing;
    private boolean empty = true;

    /** The words that were taken for empty cells, and the first cell with a per cent sign. */
    final Set<String> emptyWords = new TreeSet<>();

    String percent = "";

    /** Whether the user asked for levels, though the cells may be numbers. */
    boolean categorical;

    /** Once this is set no level is added. Others are counted, a few are kept, and all get the code −1. */
    boolean closed;

    long unseenCells;
    final Set<String> unseen = new LinkedHashSet<>();

    private final List<String> missingWords;

    TableColumn(int position, String name, Declaration.Kind kind, List<String> missingWords) {
        this.missingWords = missingWords;
        this.kind = kind;
        this.position = position;
        this.name = name;
        text = kind.isText();
    }

    static boolean isMissing(String cell) {
        String lower = cell.toLowerCase(Locale.ROOT);
        return MISSING.contains(lower) || MISSING_NUMBER.contains(lower) || isFailed(cell);
    }

    static boolean isFailed(String cell) {
        return (cell.startsWith("#") || cell.startsWith("Err:"))
                && FAILED.matcher(cell).matches();
    }

    boolean isEmpty(String cell) {
        if (cell.isEmpty() || !missingWords.isEmpty()) {
            return cell.isEmpty() || missingWords.contains(cell);
        }
        return text
                ? (cell.length() < 5 && MISSING.contains(cell.toLowerCase(Locale.ROOT)) || isFailed(cell))
                        && !isLevel(cell)
                : isMissing(cell);
    }

    /** Whether the file or the model vouches for a word that could pass for an empty cell. */
    private boolean isLevel(String cell) {
        return kind == Declaration.Kind.LEVELS || closed && levels.containsKey(cell);
    }

    /** Whether a number can be taken as it stands, with no look at its text. */
    boolean takesPlainNumbers() {
        return !text && missingWords.isEmpty();
    }

    /** A code may be written 3 in one file and 3.0 in another. */
    private double code(String cell) {
        Integer code = levels.get(cell);
        if (code != null) {
            return code;
        }
        String level = categorical || closed ? whole(cell) : cell;
        if (!closed || levels.containsKey(level)) {
            return levels.computeIfAbsent(level, unused -> levels.size());
        }
        unseenCells++;
        if (unseen.size() < 1000) {
            unseen.add(cell);
        }
        return -1;
    }

    static String whole(String cell) {
        if (cell.indexOf('.') < 0) {
            return cell;
        }
        Matcher whole = WHOLE.matcher(cell);
        return whole.matches() ? whole.group(1) : cell;
    }

    /** Whether no cell has had a value. */
    boolean empty() {
        return empty;
    }

    /** Tells that a number was read without this column's help. */
    void sawNumber() {
        empty = false;
    }

    double read(Source source, Row row, char decimal, @Nullable EmptyCells policy) {
        String fault = row.fault(position);
        if (fault != null) {
            throw source.error(fault);
        }
        // A stored number has no mark, and only a number in text can be written with the wrong one.
        boolean plain = takesPlainNumbers() && (decimal != ',' || row instanceof StoredRow);
        double value = plain ? row.plainNumber(position) : Double.NaN;
        empty &= !Double.isFinite(value);
        return Double.isFinite(value) ? value : read(source, row.line(), row.text(position), decimal, policy);
    }

    double read(Source source, long line, String cell, char decimal, @Nullable EmptyCells policy) {
        double value = readWritten(source, line, cell, decimal, policy);
        empty &= Double.isNaN(value);
        return value;
    }

    private double readWritten(Source source, long line, String cell, char decimal, @Nullable EmptyCells policy) {
        boolean askedFor = policy != null && cell.equalsIgnoreCase("nan") && !isLevel(cell);
        if (askedFor || isEmpty(cell)) {
            if (policy == EmptyCells.ERROR) {
                throw source.error(
                        line,
                        "column " + Source.quote(name)
                                + " has no value; DataReader.missing(DROP) or DataReader.missing(FILL) would go on");
            }
            missing++;
            if (!cell.isEmpty() && emptyWords.size() < 5) {
                emptyWords.add(cell);
            }
            return Double.NaN;
        }
        // A column that was blank throughout the sample takes its kind from its first value.
        text |= empty && kind == Declaration.Kind.UNKNOWN && !Numbers.isNumber(cell) && !Numbers.isNotFinite(cell);
        if (text) {
            return code(cell);
        }
        percent = percent.isEmpty() && cell.endsWith("%") ? cell : percent;
        double value = Numbers.written(cell, decimal == ',' ? ',' : '.');
        String problem = null;
        if (Double.isInfinite(value) || Numbers.isNotFinite(cell)) {
            problem = "is not a finite number"
                    + (cell.equalsIgnoreCase("nan")
                            ? "; with DataReader.missing(DROP) or DataReader.missing(FILL) it counts as empty"
                            : "");
        } else if (Double.isNaN(value)
                ? Numbers.isNumber(cell)
                : decimal == TableLayout.UNSETTLED && cell.contains(",") && !Double.isNaN(Numbers.written(cell, ','))) {
            problem =
                    "leaves it unclear which mark is the decimal one; give DataReader.decimalComma(false) or DataReader.decimalComma(true)";
        } else if (Double.isNaN(value)) {
            problem =
                    "is not a number, though most of the column is; mend the cell, read the column as levels with DataReader.categorical(), or leave it out with DataReader.drop()";
        }
        if (problem != null) {
            throw source.error(line, Source.quote(cell) + " in column " + Source.quote(name) + " " + problem);
        }
        return value;
    }
}
