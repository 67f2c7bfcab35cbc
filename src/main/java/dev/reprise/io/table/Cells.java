package dev.reprise.io.table;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.RecordType;
import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.Row;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.io.Reader;
import java.util.Arrays;
import java.util.function.Predicate;

/** One record of a table: its cells as ranges of a buffer that is used again for the next record. */
final class Cells extends CsvCallbackHandler<Cells> implements Row {
    /** Stands for any run of spaces and tabs. */
    static final char SPACES = ' ';

    private static final int LONGEST_LINE = 1 << 26;

    private long line;
    private char[] text = new char[1024];
    private int[] ends = new int[64];
    private int count;
    private long linesBefore;
    private int quotedCount;

    /** Passes on each record that has anything in it, until {@code take} returns false. */
    static void forEach(Source source, Reader text, char separator, long linesBefore, Predicate<Cells> take)
            throws IOException {
        Cells cells = new Cells();
        cells.linesBefore = linesBefore;
        Reader input = separator == SPACES ? new SpaceRuns(text) : text;
        try (CsvReader<Cells> reader = CsvReader.builder()
                .fieldSeparator(separator)
                .allowExtraFields(true)
                .allowMissingFields(true)
                .allowExtraCharsAfterClosingQuote(true)
                .build(cells, input)) {
            for (Cells record : reader) {
                if (record.filled() > 0 && !take.test(record)) {
                    return;
                }
            }
        } catch (CsvParseException malformed) {
            if (malformed.getCause() instanceof BadInputException own) {
                throw own;
            }
            if (malformed.getCause() instanceof OutOfMemoryError full) {
                throw full;
            }
            throw source.error(cells.line, "a cell or a line is too long; is a quote left open?");
        }
    }

    int count() {
        return count;
    }

    /** The number of cells up to the last that is not blank. */
    int filled() {
        int filled = count;
        while (filled > 0
                && Double.isNaN(plainNumber(filled - 1))
                && text(filled - 1).isEmpty()) {
            filled--;
        }
        return filled;
    }

    int quotedCount() {
        return quotedCount;
    }

    @Override
    public long line() {
        return line;
    }

    @Override
    public String verbatim(int cell) {
        return new String(text, start(cell), ends[cell] - start(cell));
    }

    @Override
    public double plainNumber(int cell) {
        return Numbers.plain(text, start(cell), ends[cell] - start(cell));
    }

    private int start(int cell) {
        return cell == 0 ? 0 : ends[cell - 1];
    }

    @Override
    protected void beginRecord(long startingLine) {
        line = linesBefore + startingLine;
        count = 0;
        quotedCount = 0;
    }

    @Override
    protected void addField(char[] buffer, int offset, int length, boolean quoted) {
        int from = start(count);
        if (from + length + count > LONGEST_LINE) {
            throw new CsvParseException("line too long");
        }
        text = from + length <= text.length ? text : Arrays.copyOf(text, 2 * (from + length));
        ends = count < ends.length ? ends : Arrays.copyOf(ends, 2 * count);
        int kept = quoted ? 0 : unquote(buffer, offset, length, from);
        if (kept == 0) {
            System.arraycopy(buffer, offset, text, from, length);
        }
        ends[count++] = from + (kept == 0 ? length : kept);
        quotedCount += quoted ? 1 : 0;
    }

    @Override
    protected RecordType getRecordType() {
        return count == 0 ? RecordType.EMPTY : RecordType.DATA;
    }

    @Override
    protected int getFieldCount() {
        return count;
    }

    @Override
    protected void setComment(char[] buffer, int offset, int length) {}

    @Override
    protected void setEmpty() {}

    @Override
    protected Cells buildRecord() {
        return this;
    }

    /** Copies what is inside a quote that follows spaces, as in {@code a, "b"}. Returns its length, or 0 if none. */
    private int unquote(char[] buffer, int offset, int length, int to) {
        int first = offset;
        int last = offset + length - 1;
        while (first < last && buffer[first] == ' ') {
            first++;
        }
        while (last > first && buffer[last] == ' ') {
            last--;
        }
        if (last - first < 2 || buffer[first] != '"' || buffer[last] != '"') {
            return 0;
        }
        System.arraycopy(buffer, first + 1, text, to, last - first - 1);
        return last - first - 1;
    }
}
