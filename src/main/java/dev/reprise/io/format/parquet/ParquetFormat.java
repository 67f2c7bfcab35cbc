package dev.reprise.io.format.parquet;

import static java.util.Objects.requireNonNull;

import dev.reprise.device.Workers;
import dev.reprise.io.format.Declaration;
import dev.reprise.io.format.Declaration.Kind;
import dev.reprise.io.format.Declaration.Role;
import dev.reprise.io.format.Records;
import dev.reprise.io.format.StoredRow;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The parts of a Parquet table, as one. A key that the parts are split by is one column, even if the files hold it too. */
public final class ParquetFormat implements Records, Closeable {
    private static final int MOST_THREADS = 8;

    private final Source source;
    private final Parts parts;
    private final Iterator<Part> waiting;
    private final List<Declaration> columns = new ArrayList<>();
    private final List<String> names;
    private final Workers workers =
            new Workers(Math.min(MOST_THREADS, Runtime.getRuntime().availableProcessors()));

    private ParquetFile file;

    /** The cell of each of the open file's columns, and the cells that its keys fill. */
    private int[] places = new int[0];

    private final Map<Integer, String> keys = new HashMap<>();
    private Iterator<StoredRow> batch = Collections.emptyIterator();
    private long rows;

    public ParquetFormat(Source source, Parts parts) throws IOException {
        this.source = source;
        this.parts = parts;
        waiting = parts.all().iterator();
        Part first = waiting.next();
        file = new ParquetFile(source, first.file());
        for (Declaration own : file.columns) {
            boolean key = own.role() == Role.DATA && first.keys().containsKey(own.name());
            columns.add(key ? new Declaration(own.name(), own.kind(), Role.PARTITION) : own);
        }
        keysOutsideFile(first).forEach(key -> columns.add(new Declaration(key, kindOfKey(key), Role.PARTITION)));
        names = columns.stream().map(Declaration::name).toList();
        match(first);
    }

    private List<String> keysOutsideFile(Part part) {
        return part.keys().keySet().stream()
                .filter(key ->
                        file.columns.stream().noneMatch(column -> column.name().equals(key)))
                .toList();
    }

    /** A folder's name has no type. But no writer gives a number a leading zero. */
    private Kind kindOfKey(String key) {
        Kind declared = parts.keyKinds().getOrDefault(key, file.types.kinds.get(key));
        boolean numbers = parts.all().stream()
                .map(part -> part.keys().getOrDefault(key, ""))
                .allMatch(value -> value.isEmpty() || Numbers.isPlain(value) && !value.matches("0\\d.*"));
        return declared != null ? declared : numbers ? Kind.NUMBER : Kind.LEVELS;
    }

    /** Parts may hold the same columns in another order. */
    private void match(Part part) {
        List<String> outside = keysOutsideFile(part);
        List<String> own = Stream.concat(file.columns.stream().map(Declaration::name), outside.stream())
                .toList();
        if (own.isEmpty()) {
            throw source.error("has no columns");
        }
        if (own.equals(names)) {
            places = IntStream.range(0, own.size()).toArray();
        } else if (own.size() == names.size()
                && Set.copyOf(own).equals(Set.copyOf(names))
                && Set.copyOf(own).size() == own.size()) {
            places = own.stream().mapToInt(names::indexOf).toArray();
        } else {
            throw source.error("the part " + parts.nameOf(part) + " has other columns than the first");
        }
        keys.clear();
        outside.forEach(
                key -> keys.put(names.indexOf(key), requireNonNull(part.keys().get(key))));
    }

    @Override
    public List<Declaration> columns() {
        return columns;
    }

    @Override
    public @Nullable StoredRow next() {
        if (!batch.hasNext()) {
            batch = source.guarded("a Parquet file", this::nextBatch).iterator();
        }
        return batch.hasNext() ? batch.next() : null;
    }

    private List<StoredRow> nextBatch() throws IOException {
        List<StoredRow> found = file.read(rows + 1, places, names.size(), workers);
        while (found.isEmpty() && waiting.hasNext()) {
            Part part = waiting.next();
            file.close();
            file = new ParquetFile(source, part.file());
            match(part);
            found = file.read(rows + 1, places, names.size(), workers);
        }
        found.forEach(row -> keys.forEach((cell, value) -> row.texts()[cell] = value));
        rows += found.size();
        return found;
    }

    @Override
    public void close() throws IOException {
        workers.close();
        file.close();
    }
}
