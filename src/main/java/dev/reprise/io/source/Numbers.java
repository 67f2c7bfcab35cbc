package dev.reprise.io.source;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import java.util.regex.Pattern;

/** Numbers as programs write them, and as people and spreadsheets do. Each parser gives NaN for what is not one. */
public final class Numbers {
    private static final Pattern FORTRAN = Pattern.compile("[-+]?\\d*\\.\\d*[dD][-+]?\\d+");
    private static final Pattern CURRENCY = Pattern.compile("^([-+]?)\\p{Sc}\\h?|\\h?\\p{Sc}$");
    private static final Pattern WITH_POINT = grouped(",", "\\.");
    private static final Pattern WITH_COMMA = grouped("\\.", ",");
    private static final Pattern GROUP_MARKS = Pattern.compile("[^-+0-9eE#]");
    private static final Pattern NOT_FINITE = Pattern.compile("(?i)[-+]?(nan|inf|infinity|\u221e)");

    private Numbers() {}

    private static Pattern grouped(String group, String decimal) {
        String whole = "(?:\\d*|[1-9]\\d{0,2}(?:[" + group + "\\h'\u2019]\\d{3}){1,8}|[1-9]\\d?(?:" + group
                + "\\d\\d){1,8}" + group + "\\d{3})";
        return Pattern.compile("[-+]?" + whole + "(?:" + decimal + "\\d*)?(?:[eE][-+]?\\d+)?");
    }

    /** Digits, with an optional sign, point and exponent. */
    public static double plain(char[] text, int offset, int length) {
        boolean digits = false;
        for (int k = offset; k < offset + length; k++) {
            char c = text[k];
            boolean digit = c >= '0' && c <= '9';
            boolean sign = (c == '-' || c == '+') && (k == offset || (text[k - 1] | ' ') == 'e');
            if (!digit && !sign && c != '.' && (c | ' ') != 'e') {
                return Double.NaN;
            }
            digits |= digit;
        }
        try {
            return digits ? JavaDoubleParser.parseDouble(text, offset, length) : Double.NaN;
        } catch (NumberFormatException malformed) {
            return Double.NaN;
        }
    }

    /** The form 1.5D+02. */
    static double fortran(String text) {
        return FORTRAN.matcher(text).matches()
                ? plain(text.replace('d', 'e').replace('D', 'e').toCharArray(), 0, text.length())
                : Double.NaN;
    }

    /** With the given decimal mark; thousands marks, a currency sign, a per cent sign and (negatives) are allowed. */
    public static double written(String cell, char decimal) {
        if (cell.chars().noneMatch(Character::isDigit)) {
            return Double.NaN;
        }
        String text = cell.replace('\u2212', '-').replace('\u2013', '-');
        if (text.startsWith("(") && text.endsWith(")")) {
            text = "-" + text.substring(1, text.length() - 1);
        }
        boolean percent = text.endsWith("%");
        text = CURRENCY.matcher(percent ? trim(text.substring(0, text.length() - 1)) : text)
                .replaceAll("$1");
        if (!(decimal == ',' ? WITH_COMMA : WITH_POINT).matcher(text).matches()) {
            return fortran(cell);
        }
        char[] digits = GROUP_MARKS
                .matcher(text.replace(decimal, '#'))
                .replaceAll("")
                .replace('#', '.')
                .toCharArray();
        return plain(digits, 0, digits.length) / (percent ? 100 : 1);
    }

    public static boolean isPlain(String cell) {
        return !Double.isNaN(plain(cell.toCharArray(), 0, cell.length()));
    }

    public static boolean isNumber(String cell) {
        return isPlain(cell) || !Double.isNaN(written(cell, '.')) || !Double.isNaN(written(cell, ','));
    }

    public static boolean isNotFinite(String cell) {
        return NOT_FINITE.matcher(cell).matches();
    }

    /** Drops spaces of every kind from both ends. */
    public static String trim(String cell) {
        int from = 0;
        int to = cell.length();
        while (from < to && isSpace(cell.charAt(from))) {
            from++;
        }
        while (to > from && isSpace(cell.charAt(to - 1))) {
            to--;
        }
        return cell.substring(from, to);
    }

    private static boolean isSpace(char c) {
        return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == '\u200b' || c == '\ufeff' || c == '\u001a';
    }
}
