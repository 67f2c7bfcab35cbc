package dev.reprise.io.format;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Splits a line of an ARFF file. A cell keeps its quotes until {@link #value} takes them off. */
final class ArffLine {
    static final String QUOTED = "'(?:[^'\\\\]++|\\\\.)*+'|\"(?:[^\"\\\\]++|\\\\.)*+\"";

    private static final Pattern BETWEEN_COMMAS =
            Pattern.compile("\\G\\s*+((?:(?<!\\w)(?:" + QUOTED + ")|[^,'\"]++|['\"])*+)(,|$)");
    private static final Pattern WORD = Pattern.compile(QUOTED + "|[^\\s,]+");
    private static final Pattern QUOTE_OR_COMMENT = Pattern.compile("(?<!\\w)(?:" + QUOTED + ")|(?<![^\\s,}'\"])%");
    private static final Pattern ESCAPE = Pattern.compile("\\\\(.)");

    private ArffLine() {}

    /** A per cent sign that ends a word, as in {@code 50%}, starts no comment. */
    static String withoutComment(String line) {
        Matcher found = QUOTE_OR_COMMENT.matcher(line.indexOf('%') < 0 ? "" : line);
        while (found.find()) {
            if (found.group().equals("%")) {
                return line.substring(0, found.start()).strip();
            }
        }
        return line.strip();
    }

    /** The cells between commas, which may hold spaces. */
    static List<String> atCommas(String line) {
        List<String> cells = new ArrayList<>();
        Matcher cell = BETWEEN_COMMAS.matcher(line);
        for (boolean more = true; more && cell.find(); more = !cell.group(2).isEmpty()) {
            cells.add(cell.group(1).strip());
        }
        return cells;
    }

    /** As Weka splits it: at every run of commas and spaces. */
    static List<String> words(String line) {
        return WORD.matcher(line).results().map(MatchResult::group).toList();
    }

    /** Empty for {@code ?}. */
    static String value(String cell) {
        if (cell.length() < 2 || "'\"".indexOf(cell.charAt(0)) < 0 || !cell.endsWith(cell.substring(0, 1))) {
            return cell.equals("?") ? "" : cell;
        }
        return ESCAPE.matcher(cell.substring(1, cell.length() - 1)).replaceAll(escape -> switch (escape.group(1)) {
            case "n" -> "\n";
            case "r" -> "\r";
            case "t" -> "\t";
            default -> "$1";
        });
    }
}
