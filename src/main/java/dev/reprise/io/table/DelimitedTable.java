package dev.reprise.io.table;

import dev.reprise.io.format.Row;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A table of text, which declares nothing. */
final class DelimitedTable extends Table {
    private final String sample;
    private final Text text;
    private long linesRead;

    DelimitedTable(Source source, String sample, Text text) {
        super(source);
        this.sample = sample;
        this.text = text;
    }

    @Override
    TableLayout layout(TableOptions options, Consumer<String> notes) throws IOException {
        return TableLayout.detect(
                source, TableSample.best(source, sample, source.sampleIsWhole(), options.separator()), options, notes);
    }

    @Override
    void readInBulk(TableLayout layout, TableColumn[] columns, @Nullable EmptyCells policy, TableRows rows)
            throws IOException {
        linesRead = PlainLines.read(source, text, layout, columns, policy, rows);
    }

    @Override
    void forEach(TableLayout layout, Consumer<Row> use) throws IOException {
        Cells.forEach(source, text, layout.separator(), linesRead, cells -> {
            if (cells.line() >= layout.firstLine() && isData(layout, cells)) {
                source.advanced();
                use.accept(cells);
            }
            return true;
        });
    }

    private boolean isData(TableLayout layout, Cells cells) {
        int width = layout.columns().size();
        int count = layout.separator() == Cells.SPACES ? cells.filled() : cells.count();
        boolean fits = count == width || count > width && cells.filled() <= width;
        boolean comment = (!fits || !layout.isText(0)) && isComment(cells);
        if (!fits && !comment) {
            throw source.error(
                    cells.line(),
                    "has " + count + " cells, but the table has " + width + " columns"
                            + (count < width
                                    ? "; is the file cut off?"
                                    : "; is a separator or a decimal comma not in quotes?"));
        }
        return !comment;
    }

    static boolean isComment(Row row) {
        return Double.isNaN(row.plainNumber(0)) && row.text(0).matches("(?s)#(?![A-Z]).*");
    }
}
