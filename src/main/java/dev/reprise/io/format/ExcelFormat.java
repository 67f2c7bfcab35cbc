package dev.reprise.io.format;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.source.Source;
import java.io.Closeable;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.dhatim.fastexcel.reader.Sheet;
import org.jspecify.annotations.Nullable;

/** One sheet of an {@code .xlsx} workbook. A formula gives the value that was saved with it. */
public final class ExcelFormat implements Closeable {
    private static final Pattern DATE_FORMAT = Pattern.compile("(?i)[dy]|mmm");
    private static final Pattern LITERALS = Pattern.compile("\"[^\"]*\"|\\[[^]]*]|\\\\.");

    private final Source source;
    private final ReadableWorkbook workbook;
    private final Map<String, Boolean> isDate = new HashMap<>();

    public ExcelFormat(Source source, Path file) throws IOException {
        this.source = source;
        workbook = new ReadableWorkbook(file.toFile(), new ReadingOptions(true, true));
    }

    /** A sheet is given by its name, or by its number from 1. Each record's line is its row's number. */
    public Records records(@Nullable String wanted, Consumer<String> notes) throws IOException {
        List<Sheet> sheets = workbook.getSheets().toList();
        String all = sheets.stream().map(each -> Source.quote(each.getName())).collect(Collectors.joining(", "));
        Sheet sheet = wanted == null
                ? sheets.get(0)
                : sheets.stream()
                        .filter(each -> each.getName().equalsIgnoreCase(wanted))
                        .findFirst()
                        .or(() -> sheets.stream()
                                .filter(each -> wanted.equals(Integer.toString(each.getIndex() + 1)))
                                .findFirst())
                        .orElseThrow(() -> source.error("has no sheet " + Source.quote(wanted) + "; it has " + all));
        if (wanted == null && sheets.size() > 1) {
            notes.accept("read the first of the sheets " + all + "; choose another with --sheet");
        }
        // A row does not store its empty cells, so the table's edges are found first.
        int[] edges = {Integer.MAX_VALUE, 0};
        try (Stream<Row> rows = sheet.openStream()) {
            rows.flatMap(Row::stream)
                    .filter(cell -> cell != null && cell.getValue() != null)
                    .forEach(cell -> {
                        edges[0] = Math.min(edges[0], cell.getColumnIndex());
                        edges[1] = Math.max(edges[1], cell.getColumnIndex() + 1);
                    });
        }
        Iterator<Row> rows = sheet.openStream().iterator();
        return new Records(false, List.of(), new Records.Supply() {
            private int line;
            private @Nullable Row ahead;

            @Override
            public @Nullable List<String> next() {
                Row row = ahead != null
                        ? ahead
                        : source.guarded("a workbook", () -> Optional.ofNullable(rows.hasNext() ? rows.next() : null))
                                .orElse(null);
                ahead = row != null && row.getRowNum() > ++line ? row : null;
                return row == null
                        ? null
                        : ahead != null
                                ? List.of("")
                                : source.guarded(
                                        "a workbook",
                                        () -> IntStream.range(edges[0], edges[1])
                                                .mapToObj(k -> row.getOptionalCell(k)
                                                        .map(ExcelFormat.this::text)
                                                        .orElse(""))
                                                .toList());
            }
        });
    }

    private String text(Cell cell) {
        Object value = cell.getValue();
        if (value instanceof BigDecimal number) {
            String format = requireNonNullElse(cell.getDataFormatString(), "");
            int builtIn = requireNonNullElse(cell.getDataFormatId(), 0);
            boolean date = builtIn >= 14 && builtIn <= 17
                    || builtIn == 22
                    || isDate.computeIfAbsent(
                            format,
                            unused -> DATE_FORMAT
                                    .matcher(LITERALS.matcher(format).replaceAll(""))
                                    .find());
            return date ? cell.asDate().toString() : Records.number(number.doubleValue());
        }
        if (value == null && cell.getFormula() != null && cell.getRawValue() == null) {
            throw source.error("the formula in " + cell.getAddress()
                    + " was saved without its value; open the workbook in a spreadsheet, and save it again");
        }
        return value instanceof Boolean flag
                ? flag ? "TRUE" : "FALSE"
                : value != null ? value.toString() : requireNonNullElse(cell.getRawValue(), "");
    }

    @Override
    public void close() throws IOException {
        workbook.close();
    }
}
