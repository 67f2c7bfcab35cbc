package dev.reprise.io.source;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import java.io.OutputStream;
import java.util.regex.Pattern;

/** CSV that is safe to open. */
public final class Csv {
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\n\\r\\t]]");
    private static final Pattern FORMULA = Pattern.compile("(?s)\\s*[-+=@].*");
    private static final Pattern SIGNED = Pattern.compile("[-+]\\d+(\\.\\d+)?");

    private Csv() {}

    public static CsvWriter writer(OutputStream out) {
        return CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(out);
    }

    /** A spreadsheet would run a cell that starts like a formula, and a terminal would obey a control character. Line breaks and tabs stay. */
    public static String inert(String text) {
        String printable = CONTROL.matcher(text).replaceAll(" ");
        return FORMULA.matcher(printable).matches()
                        && !SIGNED.matcher(printable).matches()
                ? "'" + printable
                : printable;
    }

    /** With quotes around an empty cell, which alone on its line would be passed over. */
    public static CsvWriter quotingEmpty(OutputStream out) {
        return CsvWriter.builder()
                .lineDelimiter(LineDelimiter.LF)
                .quoteStrategy(de.siegmar.fastcsv.writer.QuoteStrategies.EMPTY)
                .build(out);
    }
}
