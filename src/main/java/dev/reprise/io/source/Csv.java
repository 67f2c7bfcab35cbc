package dev.reprise.io.source;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.OutputStream;

/** CSV that is safe to open. */
public final class Csv {
    private Csv() {}

    public static CsvWriter writer(OutputStream out) {
        return CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
    }

    /** A spreadsheet would run a cell that starts like a formula, and a terminal would obey a control character. Line breaks and tabs stay. */
    public static String inert(String text) {
        String printable = text.replaceAll("[\\p{Cc}&&[^\\n\\r\\t]]", " ");
        return printable.matches("(?s)\\s*[-+=@].*") && !printable.matches("[-+]\\d+(\\.\\d+)?")
                ? "'" + printable
                : printable;
    }
}
