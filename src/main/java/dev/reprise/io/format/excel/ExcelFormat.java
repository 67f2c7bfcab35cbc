package dev.reprise.io.format.excel;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Records;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.format.excel.SheetCells.Cell;
import dev.reprise.io.format.excel.SheetCells.Line;
import dev.reprise.io.format.excel.Workbook.Sheet;
import dev.reprise.io.source.Source;
import java.io.Closeable;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;

/** One sheet of a workbook, as a table. A formula gives the value that was saved with it, and a record's line is its row's number. */
public final class ExcelFormat implements Records, Closeable {
    private final Source source;
    private final SheetSurvey survey;
    private final List<Declaration> columns;
    private final SheetCells cells;

    /** By their first rows, the merged cells that reach below those. */
    private final Map<Integer, List<Area>> labels;

    /** Those that have begun, with what they hold. */
    private final Map<Area, Cell> open = new HashMap<>();

    /** A sheet is given by its name, or by its number from 1. By default it is the first visible one that has any cell. */
    public ExcelFormat(Source source, ZipFile archive, @Nullable String wanted, Consumer<String> notes)
            throws IOException, XMLStreamException {
        this.source = source;
        Workbook workbook = new Workbook(archive);
        survey = wanted == null ? firstWithCells(workbook) : named(workbook, wanted);
        if (wanted == null && workbook.sheets.size() > 1) {
            notes.accept(
                    "read " + Source.quote(survey.sheet.name()) + ", the first visible one with cells of the sheets "
                            + names(workbook) + "; choose another with DataReader.sheet()");
        }
        survey.totals.forEach(area ->
                notes.accept("left out row " + area.top() + ", which the workbook declares as a table's totals"));
        columns = survey.columns();
        labels = survey.merged.stream()
                .filter(area -> area.bottom() > area.top())
                .collect(Collectors.groupingBy(Area::top));
        cells = new SheetCells(workbook, survey.sheet);
    }

    private static String names(Workbook workbook) {
        return workbook.sheets.stream().map(sheet -> Source.quote(sheet.name())).collect(Collectors.joining(", "));
    }

    private SheetSurvey firstWithCells(Workbook workbook) throws IOException, XMLStreamException {
        for (Sheet sheet : workbook.sheets) {
            SheetSurvey found = sheet.visible() && sheet.holdsCells() ? new SheetSurvey(workbook, sheet) : null;
            if (found != null && !found.isEmpty()) {
                return found;
            }
        }
        throw source.error("has no rows in any visible sheet; it has " + names(workbook));
    }

    private SheetSurvey named(Workbook workbook, String wanted) throws IOException, XMLStreamException {
        Sheet sheet = workbook.sheets.stream()
                .filter(each -> each.name().equalsIgnoreCase(wanted))
                .findFirst()
                .or(() -> workbook.sheets.stream()
                        .filter(each -> wanted.equals(Integer.toString(workbook.sheets.indexOf(each) + 1)))
                        .findFirst())
                .orElseThrow(
                        () -> source.error("has no sheet " + Source.quote(wanted) + "; it has " + names(workbook)));
        SheetSurvey found = new SheetSurvey(workbook, sheet);
        if (found.isEmpty()) {
            throw source.error("has no rows in the sheet " + Source.quote(sheet.name())
                    + (sheet.holdsCells() ? "" : ", which is a chart"));
        }
        return found;
    }

    @Override
    public List<Declaration> columns() {
        return columns;
    }

    @Override
    public boolean named() {
        return false;
    }

    @Override
    public @Nullable StoredRow next() {
        return source.guarded("a workbook", this::nextRow).orElse(null);
    }

    private Optional<StoredRow> nextRow() throws XMLStreamException {
        for (Line line = cells.next(); line != null; line = cells.next()) {
            List<Cell> data = survey.data(line);
            if (!data.isEmpty()) {
                return Optional.of(row(line.number(), data));
            }
        }
        return Optional.empty();
    }

    private StoredRow row(int number, List<Cell> data) {
        open.keySet().removeIf(area -> area.bottom() < number);
        for (Area area : labels.getOrDefault(number, List.of())) {
            data.stream().filter(cell -> cell.column() == area.left()).forEach(cell -> open.put(area, cell));
        }
        StoredRow row =
                new StoredRow(number, new double[columns.size()], new String[columns.size()], new HashMap<>(), 1);
        Arrays.fill(row.texts(), "");
        data.forEach(cell -> put(cell, row));
        open.values().forEach(cell -> put(cell, row));
        return row;
    }

    private void put(Cell cell, StoredRow row) {
        int place = cell.column() - survey.left();
        row.numbers()[place] = cell.number();
        row.texts()[place] = cell.text();
        if (survey.lacksValue(cell)) {
            row.faults()
                    .put(
                            place,
                            "the formula in " + Area.letters(cell.column()) + row.line()
                                    + " was saved without its value; open the workbook in a spreadsheet, and save it again");
        }
    }

    @Override
    public void close() throws IOException {
        cells.close();
    }
}
