package dev.reprise.io.source;

import dev.reprise.fit.BadInputException;
import java.io.IOException;
import java.io.Reader;

/** Splits text at white space, line by line, without making strings. Any line end is taken. */
public final class Tokens {
    private static final int LONGEST_TOKEN = 4096;
    private static final int PLAIN_ROOM = 48;

    public final char[] token = new char[LONGEST_TOKEN];
    public int length;
    public double pairValue;

    private final Source source;
    private final Reader text;
    private final char comment;
    private final char[] buffer = new char[1 << 16];
    private int position;
    private int limit;
    private long line;

    /** The character {@code comment} starts a comment, which runs to the end of the line. */
    public Tokens(Source source, Reader text, char comment) {
        this.source = source;
        this.text = text;
        this.comment = comment;
    }

    long line() {
        return line;
    }

    /** Moves to the first token of the next line that has one. Returns false at the end of the text. */
    public boolean nextLine() throws IOException {
        do {
            if (line > 0 && !skipLine()) {
                return false;
            }
            line++;
        } while (!next());
        source.advanced();
        return true;
    }

    /** Moves to the next token of this line, if there is one. */
    public boolean next() throws IOException {
        int c = peek();
        for (; isBlank(c); c = peek()) {
            position++;
        }
        for (length = 0; c >= 0 && !isBlank(c) && c != '\n' && c != '\r' && c != comment; c = peek()) {
            if (length == LONGEST_TOKEN) {
                throw error("a value is over " + LONGEST_TOKEN + " characters long");
            }
            token[length++] = buffer[position++];
        }
        return length > 0;
    }

    /**
     * Takes " index:value" straight from the buffer if it is written in the plainest way, and gives the index; the value is
     * then in {@link #pairValue}. Otherwise it takes nothing, and gives −1.
     */
    public int plainPair(long largestIndex) {
        if (limit - position < PLAIN_ROOM || buffer[position] != ' ') {
            return -1;
        }
        int at = position + 1;
        int index = 0;
        for (int stop = at + 9; at < stop && buffer[at] >= '0' && buffer[at] <= '9'; at++) {
            index = 10 * index + buffer[at] - '0';
        }
        if (at == position + 1 || buffer[at] != ':' || index > largestIndex) {
            return -1;
        }
        int from = ++at;
        while (at < position + PLAIN_ROOM - 1 && buffer[at] > '#') {
            at++;
        }
        boolean ended = buffer[at] == ' ' || buffer[at] == '\n' || buffer[at] == '\r';
        pairValue = ended && at > from ? Numbers.plain(buffer, from, at - from) : Double.NaN;
        position = Double.isFinite(pairValue) ? at : position;
        return Double.isFinite(pairValue) ? index : -1;
    }

    private static boolean isBlank(int c) {
        return c == ' ' || c == '\t' || c == '\u00a0' || c == '\u001a' || c == '\ufeff';
    }

    private boolean skipLine() throws IOException {
        for (int c = peek(); c >= 0; c = peek()) {
            position++;
            if (c == '\r' && peek() == '\n') {
                position++;
            }
            if (c == '\r' || c == '\n') {
                return true;
            }
        }
        return false;
    }

    private int peek() throws IOException {
        if (position >= limit) {
            position = 0;
            limit = text.read(buffer);
        }
        return limit > 0 ? buffer[position] : -1;
    }

    public String text() {
        return new String(token, 0, length);
    }

    /** The token from a position on, as a finite number. */
    public double number(int from, String what) {
        double value = Numbers.plain(token, from, length - from);
        if (Double.isNaN(value)) {
            value = Numbers.fortran(new String(token, from, length - from));
        }
        if (!Double.isFinite(value)) {
            throw error(what + " " + Source.quote(text()) + " is not a finite number");
        }
        return value;
    }

    /** The token's first characters as a whole number, or −1 if they are none. Huge ones stay huge. */
    public long whole(int end) {
        long value = end == 0 ? -1 : 0;
        for (int k = 0; k < end; k++) {
            if (token[k] < '0' || token[k] > '9') {
                return -1;
            }
            value = Math.min(value * 10 + (token[k] - '0'), Long.MAX_VALUE / 20);
        }
        return value;
    }

    public BadInputException error(String cause) {
        return source.error(line, cause);
    }
}
