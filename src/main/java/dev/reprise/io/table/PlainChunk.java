package dev.reprise.io.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.randelshofer.fastdoubleparser.JavaDoubleParser;
import dev.reprise.io.source.Numbers;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * Some whole lines of a table, split without decoding. Plain numbers are parsed here, on any thread; other cells are kept
 * as text for their columns to judge in order. Anything that needs a full CSV parser makes the chunk irregular.
 */
final class PlainChunk {
    private static final double[] POWERS =
            DoubleStream.iterate(1, power -> power * 10).limit(23).toArray();
    private static final long EXACT = 1L << 53;

    /** A cell that is not a plain number. Its line counts from the chunk's first, as 0. It has its text, or else its key in {@link ShortWords}. */
    record Odd(int row, int column, int line, @Nullable String text, long key) {}

    final List<double[]> rows = new ArrayList<>();
    final List<Odd> odd = new ArrayList<>();
    final boolean[] sawNumber;
    final boolean regular;
    int lines;
    private final byte[] bytes;
    private final byte separator;
    private final int[] columnOf;
    private final boolean[] text;
    private final @Nullable ShortWords[] known;
    private int at;

    /** The bytes up to {@code end} finish with a line feed. {@code columnOf} gives each cell's place in a row, or −1. */
    PlainChunk(
            byte[] bytes,
            int start,
            int end,
            char separator,
            int[] columnOf,
            boolean[] text,
            @Nullable ShortWords[] known) {
        this.known = known;
        this.bytes = bytes;
        this.separator = (byte) separator;
        this.columnOf = columnOf;
        this.text = text;
        sawNumber = new boolean[text.length];
        boolean fine = true;
        for (at = start; fine && at < end; lines++) {
            fine = skipLineEnd() || readRow();
        }
        regular = fine;
    }

    private boolean skipLineEnd() {
        int length = bytes[at] == '\n' ? 1 : bytes[at] == '\r' && bytes[at + 1] == '\n' ? 2 : 0;
        at += length;
        return length > 0;
    }

    private boolean readRow() {
        double[] row = new double[text.length];
        boolean anyNumber = false;
        for (int cell = 0; cell < columnOf.length; cell++) {
            int column = columnOf[cell];
            int from = at;
            double value = column < 0 || text[column] ? Double.NaN : number();
            if (Double.isFinite(value)) {
                row[column] = value;
                sawNumber[column] = true;
                anyNumber = true;
            } else if (!keepAsText(from, column, row)) {
                return false;
            }
            if (cell < columnOf.length - 1 && bytes[at++] != separator) {
                return false;
            }
        }
        rows.add(row);
        return anyNumber && skipLineEnd();
    }

    private boolean endsCell(byte next) {
        return next == separator || next == '\n' || next == '\r';
    }

    /** NaN unless the whole cell is a plain number. Up to 15 digits, one exact division rounds correctly. */
    private double number() {
        int from = at;
        int k = bytes[from] == '-' ? from + 1 : from;
        int first = k;
        long digits = 0;
        for (int digit; (digit = bytes[k] - '0') >= 0 && digit <= 9; k++) {
            digits = digits * 10 + digit;
        }
        int count = k - first;
        int decimals = 0;
        if (bytes[k] == '.') {
            first = ++k;
            for (int digit; (digit = bytes[k] - '0') >= 0 && digit <= 9; k++) {
                digits = digits * 10 + digit;
            }
            decimals = k - first;
        }
        count += decimals;
        int mantissaEnd = k;
        if ((bytes[k] | ' ') == 'e') {
            first = bytes[k + 1] == '-' || bytes[k + 1] == '+' ? k + 2 : k + 1;
            k = first;
            while (bytes[k] >= '0' && bytes[k] <= '9') {
                k++;
            }
            count = k == first ? 0 : count;
        }
        at = k;
        if (count == 0 || !endsCell(bytes[k])) {
            return Double.NaN;
        }
        if (k == mantissaEnd && count <= 18 && digits <= EXACT) {
            return (bytes[from] == '-' ? -digits : digits) / POWERS[decimals];
        }
        return JavaDoubleParser.parseDouble(bytes, from, k - from);
    }

    private boolean keepAsText(int from, int column, double[] row) {
        boolean quoted = bytes[from] == '"';
        int start = quoted ? from + 1 : from;
        at = start;
        while (bytes[at] != '"' && (quoted ? bytes[at] != '\n' && bytes[at] != '\r' : !endsCell(bytes[at]))) {
            at++;
        }
        int end = at;
        if (quoted != (bytes[at] == '"') || bytes[start] == '#') {
            return false;
        }
        at += quoted ? 1 : 0;
        if (column < 0) {
            return true;
        }
        ShortWords words = known[column];
        long key = words == null ? ShortWords.NONE : ShortWords.key(bytes, start, end);
        if (words != null && key != ShortWords.NONE) {
            row[column] = words.code(key);
            if (Double.isNaN(row[column])) {
                odd.add(new Odd(rows.size(), column, lines, null, key));
            }
            return true;
        }
        String cell = new String(bytes, start, end - start, UTF_8);
        odd.add(new Odd(rows.size(), column, lines, Numbers.trim(cell), ShortWords.NONE));
        return cell.indexOf('\ufffd') < 0;
    }
}
