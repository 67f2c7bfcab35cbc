package dev.reprise.io.table;

import dev.reprise.io.format.Records;
import dev.reprise.io.format.Row;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A table's rows, and what can be told of its columns before they are read. It is read once. */
public abstract sealed class Table permits DelimitedTable, StoredTable {
    public final Source source;

    Table(Source source) {
        this.source = source;
    }

    /** {@code sample} is the start of the text. */
    public static Table delimited(Source source, String sample, Text text) {
        return new DelimitedTable(source, sample, text);
    }

    public static Table stored(Source source, Records records) {
        return new StoredTable(source, records);
    }

    abstract TableLayout layout(TableOptions options, Consumer<String> notes) throws IOException;

    /** Adds as many of the first rows as there is a quicker way to than {@link #forEach}, which then goes on after them. */
    void readInBulk(TableLayout layout, TableColumn[] columns, @Nullable EmptyCells policy, TableRows rows)
            throws IOException {}

    /** Passes on each row of data. */
    abstract void forEach(TableLayout layout, Consumer<Row> use) throws IOException;
}
