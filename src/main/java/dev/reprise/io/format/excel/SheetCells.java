package dev.reprise.io.format.excel;

import dev.reprise.io.source.Numbers;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import javax.xml.stream.XMLStreamException;
import org.jspecify.annotations.Nullable;

/** One pass over a sheet's rows. A sheet stores no empty cell, and lists its merged cells after its rows. */
final class SheetCells implements Closeable {
    /** How a cell was stored. */
    enum Type {
        NUMBER,
        DATE,
        TEXT,
        /** A formula that was saved with no value at all. */
        UNCOMPUTED
    }

    /** It has its number if it has no text. */
    record Cell(
            int column, Type type, double number, @Nullable String text, boolean formula) {}

    record Line(int number, List<Cell> cells) {}

    /** Complete once the last row has been read. */
    final List<Area> merged = new ArrayList<>();

    private final Workbook workbook;
    private final XmlPart xml;
    private int row;

    SheetCells(Workbook workbook, Workbook.Sheet sheet) throws IOException, XMLStreamException {
        this.workbook = workbook;
        xml = workbook.open(sheet.part());
    }

    /** The next row that has anything in it; null after the last. */
    @Nullable
    Line next() throws XMLStreamException {
        while (xml.nextWithin(0)) {
            if (xml.name().equals("mergeCell")) {
                merged.add(Area.of(xml.attribute("ref")));
            } else if (xml.name().equals("row") && xml.depth() == 3) {
                row = xml.attribute("r").isEmpty() ? row + 1 : Integer.parseInt(xml.attribute("r"));
                List<Cell> cells = cells();
                if (!cells.isEmpty()) {
                    return new Line(row, cells);
                }
            }
        }
        return null;
    }

    private List<Cell> cells() throws XMLStreamException {
        List<Cell> cells = new ArrayList<>();
        int column = -1;
        for (int own = xml.depth(); xml.nextWithin(own); ) {
            if (xml.name().equals("c")) {
                column = xml.attribute("r").isEmpty() ? column + 1 : Area.column(xml.attribute("r"));
                Cell cell = cell(column);
                if (cell.text == null || !cell.text.isEmpty()) {
                    cells.add(cell);
                }
            }
        }
        return cells;
    }

    private Cell cell(int column) throws XMLStreamException {
        String type = xml.attribute("t");
        String style = xml.attribute("s");
        String value = "";
        boolean formula = false;
        for (int own = xml.depth(); xml.nextWithin(own); ) {
            formula |= xml.name().equals("f");
            value = xml.name().equals("v") ? xml.text() : xml.name().equals("is") ? xml.richText() : value;
        }
        if (value.isEmpty()) {
            boolean uncomputed = formula && !type.equals("str") && !type.equals("inlineStr");
            return new Cell(column, uncomputed ? Type.UNCOMPUTED : Type.TEXT, 0, uncomputed ? null : "", formula);
        }
        return switch (type) {
            case "", "n" -> number(column, value.strip(), style.isEmpty() ? 0 : Integer.parseInt(style), formula);
            case "s" -> new Cell(column, Type.TEXT, 0, workbook.strings.get(Integer.parseInt(value.strip())), formula);
            case "b" -> new Cell(column, Type.TEXT, 0, value.matches("1|true") ? "TRUE" : "FALSE", formula);
            case "d" -> new Cell(column, value.matches("\\d{4}-.*") ? Type.DATE : Type.TEXT, 0, value, formula);
            default -> new Cell(column, Type.TEXT, 0, value, formula);
        };
    }

    private Cell number(int column, String written, int style, boolean formula) {
        double value = Numbers.plain(written.toCharArray(), 0, written.length());
        NumberStyle shown = style < workbook.styles.size() ? workbook.styles.get(style) : NumberStyle.NUMBER;
        if (shown == NumberStyle.NUMBER || !(Math.abs(value) < 1e7)) {
            return new Cell(column, Type.NUMBER, value, Double.isNaN(value) ? written : null, formula);
        }
        Type type = shown == NumberStyle.DATE ? Type.DATE : Type.TEXT;
        return new Cell(column, type, value, shown.written(value, workbook.epoch), formula);
    }

    @Override
    public void close() throws IOException {
        xml.close();
    }
}
