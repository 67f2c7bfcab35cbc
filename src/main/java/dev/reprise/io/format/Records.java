package dev.reprise.io.format;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.io.source.Csv;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A table of another format, as the text of a CSV file with the same cells, so that one reader decides what they all mean. */
public final class Records extends InputStream {
    private static final int BATCH = 1 << 16;

    /** Gives each record in turn, and then null. */
    @FunctionalInterface
    public interface Supply {
        @Nullable
        List<String> next() throws IOException;
    }

    /** Whether the first record holds names for certain, and the columns that the file declares to be levels. */
    public final boolean hasHeader;

    public final List<String> levelled;

    private final Supply supply;
    private ByteArrayInputStream ready = new ByteArrayInputStream(new byte[0]);
    private boolean ended;

    Records(boolean hasHeader, List<String> levelled, Supply supply) {
        this.hasHeader = hasHeader;
        this.levelled = levelled;
        this.supply = supply;
    }

    /** Whole numbers have no point, so that they can serve as labels and levels. */
    static String number(double value) {
        return value == (long) value && Math.abs(value) < 1e15
                ? Long.toString((long) value)
                : Double.isNaN(value) ? "" : Double.toString(value);
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        while (ready.available() == 0 && !ended) {
            ByteArrayOutputStream text = new ByteArrayOutputStream();
            try (CsvWriter csv = Csv.writer(text)) {
                for (int cells = 0; cells < BATCH && !ended; cells++) {
                    List<String> record = supply.next();
                    ended = record == null;
                    if (record != null) {
                        csv.writeRecord(record);
                        cells += record.size();
                    }
                }
            }
            ready = new ByteArrayInputStream(text.toByteArray());
        }
        return ready.read(into, offset, length);
    }
}
