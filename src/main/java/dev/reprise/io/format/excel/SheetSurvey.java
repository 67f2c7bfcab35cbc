package dev.reprise.io.format.excel;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.excel.SheetCells.Cell;
import dev.reprise.io.format.excel.SheetCells.Line;
import dev.reprise.io.format.excel.SheetCells.Type;
import dev.reprise.io.source.Numbers;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import javax.xml.stream.XMLStreamException;

/** What must be known of a sheet before its rows can be given: its edges, its totals, its merged cells and its columns' types. */
final class SheetSurvey {
    private static final Pattern CODE = Pattern.compile("\\d+");

    /** What one column's cells were stored as. */
    private static final class Tally {
        long numbers;
        long dates;
        long codes;
        long otherText;
        boolean numberAsText;
        boolean computed;
    }

    final Workbook.Sheet sheet;
    final List<Area> totals = new ArrayList<>();
    final List<Area> merged;
    private final NavigableMap<Integer, Tally> tallies = new TreeMap<>();
    private final boolean uncomputed;

    SheetSurvey(Workbook workbook, Workbook.Sheet sheet) throws IOException, XMLStreamException {
        this.sheet = sheet;
        uncomputed = workbook.uncomputed;
        for (String table : workbook.linked(sheet.part(), "table")) {
            try (XmlPart xml = workbook.open(table)) {
                if (xml.nextWithin(0) && xml.flag("totalsRowCount")) {
                    Area whole = Area.of(xml.attribute("ref"));
                    totals.add(new Area(whole.bottom(), whole.left(), whole.bottom(), whole.right()));
                }
            }
        }
        try (SheetCells cells = new SheetCells(workbook, sheet)) {
            for (Line line = cells.next(); line != null; line = cells.next()) {
                data(line).forEach(this::count);
            }
            merged = cells.merged;
        }
    }

    /** Without any table's totals. */
    List<Cell> data(Line line) {
        return totals.stream().noneMatch(area -> area.top() == line.number())
                ? line.cells()
                : line.cells().stream()
                        .filter(cell -> totals.stream().noneMatch(area -> area.holds(line.number(), cell.column())))
                        .toList();
    }

    private void count(Cell cell) {
        Tally tally = tallies.computeIfAbsent(cell.column(), unused -> new Tally());
        String text = requireNonNullElse(cell.text(), "");
        tally.computed |= cell.formula() && (cell.number() != 0 || !text.isEmpty());
        if (cell.type() == Type.DATE) {
            tally.dates++;
        } else if (cell.type() != Type.TEXT) {
            tally.numbers++;
        } else if (CODE.matcher(text).matches()) {
            tally.codes++;
        } else {
            tally.otherText++;
            tally.numberAsText = tally.numberAsText || tally.otherText < 100 && Numbers.isNumber(text);
        }
    }

    boolean isEmpty() {
        return tallies.isEmpty();
    }

    int left() {
        return tallies.firstKey();
    }

    /** Digits that were stored as text are codes, unless the sheet stores its quantities as text too. */
    List<Declaration> columns() {
        boolean typed = tallies.values().stream().anyMatch(tally -> tally.numbers > 0);
        return IntStream.rangeClosed(left(), tallies.lastKey())
                .mapToObj(column -> tallies.getOrDefault(column, new Tally()))
                .map(tally -> tally.dates > tally.numbers + tally.codes + tally.otherText
                        ? Kind.DATE
                        : typed && tally.codes > 1 && tally.numbers == 0 && !tally.numberAsText
                                ? Kind.WORDS
                                : Kind.UNKNOWN)
                .map(kind -> new Declaration("", kind))
                .toList();
    }

    /** A writer that computes nothing leaves a formula's value out, or gives all those of a column the value 0. */
    boolean lacksValue(Cell cell) {
        return cell.type() == Type.UNCOMPUTED
                || cell.formula() && uncomputed && !requireNonNull(tallies.get(cell.column())).computed;
    }
}
