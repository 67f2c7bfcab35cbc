package dev.reprise.io.table;

import static java.util.Objects.requireNonNullElse;

import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.Records;
import dev.reprise.io.format.Row;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A table of Parquet, ARFF or a workbook. What its file declares is believed, and only the rest is told from its first rows. */
final class StoredTable extends Table {
    private static final int SAMPLE_ROWS = 1000;
    private static final int SAMPLE_CELLS = 1 << 20;

    private final Records records;
    private final Deque<StoredRow> sampled = new ArrayDeque<>();

    StoredTable(Source source, Records records) {
        super(source);
        this.records = records;
    }

    @Override
    TableLayout layout(TableOptions options, Consumer<String> notes) throws IOException {
        List<Declaration> declared = records.columns();
        int wanted = Math.max(50, Math.min(SAMPLE_ROWS, SAMPLE_CELLS / declared.size()));
        for (StoredRow row; sampled.size() < wanted && (row = records.next()) != null; ) {
            sampled.add(row);
        }
        TableLayout found = records.named()
                ? new TableLayout(',', 0, declared, Set.of(), '.', Map.of())
                : TableLayout.detect(source, sample(declared.size()), options, notes);
        List<Declaration> columns = new ArrayList<>(found.columns());
        Set<Integer> numerals = new HashSet<>();
        for (int k = 0; k < Math.min(columns.size(), declared.size()); k++) {
            Kind kind = declared.get(k).kind();
            if (kind.isText()) {
                columns.set(
                        k,
                        new Declaration(
                                columns.get(k).name(), kind, declared.get(k).role()));
            }
            if (kind.isText() && kind != Kind.DATE && holdsNumerals(k, found.firstLine(), options.words())) {
                numerals.add(k);
            }
        }
        return new TableLayout(
                ',', found.firstLine(), columns, numerals, requireNonNullElse(options.decimal(), '.'), found.codes());
    }

    private TableSample sample(int width) {
        List<TableSample.Row> rows = new ArrayList<>();
        for (StoredRow row : sampled) {
            int filled = filled(row);
            if (filled > 0) {
                rows.add(new TableSample.Row(
                        row.line(),
                        IntStream.range(0, filled).mapToObj(row::text).toList(),
                        width,
                        0));
            }
        }
        return new TableSample(',', rows, width);
    }

    /** The number of cells up to the last that is not blank. */
    private static int filled(StoredRow row) {
        int filled = row.numbers().length;
        while (filled > 0
                && Double.isNaN(row.plainNumber(filled - 1))
                && row.text(filled - 1).isEmpty()) {
            filled--;
        }
        return filled;
    }

    /** Whether a column of text could be a target of numbers. As labels, they must lose nothing by that: no 007, and no NA. */
    private boolean holdsNumerals(int column, long firstLine, boolean labels) {
        Supplier<Stream<String>> cells = () -> sampled.stream()
                .filter(row -> row.line() >= firstLine)
                .map(row -> row.text(column))
                .filter(cell -> !cell.isEmpty());
        return cells.get().findAny().isPresent()
                && cells.get()
                        .allMatch(cell -> labels
                                ? Numbers.isPlain(cell) && !cell.matches("0\\d.*")
                                : Numbers.isNumber(cell) || TableColumn.isMissing(cell));
    }

    @Override
    void forEach(TableLayout layout, Consumer<Row> use) throws IOException {
        for (StoredRow row; (row = sampled.isEmpty() ? records.next() : sampled.remove()) != null; ) {
            if (records.named() || isData(layout, row)) {
                use.accept(row);
            }
        }
    }

    /** A sheet may have titles, blank rows and remarks. */
    private boolean isData(TableLayout layout, StoredRow row) {
        int filled = filled(row);
        if (row.line() < layout.firstLine() || filled == 0 || !layout.isText(0) && DelimitedTable.isComment(row)) {
            return false;
        }
        if (filled > layout.columns().size()) {
            throw source.error(
                    row.line(),
                    "has " + filled + " cells, but the table has "
                            + layout.columns().size() + " columns");
        }
        return true;
    }
}
