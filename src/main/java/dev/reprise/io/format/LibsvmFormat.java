package dev.reprise.io.format;

import dev.reprise.fit.Encoding;
import dev.reprise.fit.Result;
import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Tokens;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.io.IOException;
import java.io.Reader;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** LIBSVM and SVMlight: a label, then index:value pairs. Indices count from 1 unless one of them is 0. */
public final class LibsvmFormat {
    private static final Pattern PAIR = Pattern.compile("(^|\\h)(-?\\d+|qid):[^\\s:,;]*(\\h|$)");

    /** What an entry takes in the builder, in the matrix and in its transpose. */
    private static final int BYTES_WHILE_READ = 40;

    private final Tokens tokens;
    private final SparseBuilder entries = new SparseBuilder();
    private DoubleStream.Builder labels = DoubleStream.builder();
    private final long mostColumns =
            Math.min(Matrix.MAX_LENGTH, Runtime.getRuntime().maxMemory() / 250);
    private int[] rowIndices = new int[64];
    private int count;
    private boolean ascending;
    private int rows;
    private int largest = -1;
    private int firstIndex = 1;

    private LibsvmFormat(Tokens tokens) {
        this.tokens = tokens;
    }

    /** The first line that is more than a label has a pair. */
    public static boolean matches(String sample) {
        return sample.lines()
                .map(line -> Numbers.trim(line.split("#", 2)[0]))
                .filter(line -> !line.isEmpty() && Double.isNaN(Numbers.plain(line.toCharArray(), 0, line.length())))
                .findFirst()
                .filter(line -> PAIR.matcher(line).find())
                .isPresent();
    }

    public static Columns read(Source source, Reader text) throws IOException {
        LibsvmFormat format = new LibsvmFormat(new Tokens(source, text, '#'));
        SparseSpool spool = null;
        long held = 0;
        while (format.tokens.nextLine()) {
            format.readRow();
            held += BYTES_WHILE_READ * (format.count + 1L);
            if (spool == null
                    ? !source.room().holds(held)
                    : held > 4 * source.room().chunkBytes()) {
                spool = format.spill(spool == null ? new SparseSpool(source) : spool);
                held = 0;
            }
        }
        if (spool == null) {
            return format.take(source, null);
        }
        return format.columns(
                format.spill(spool).matrix(format.largest + 1, format.firstIndex), List.of("label"), format.firstIndex);
    }

    /** Writes the rows so far. It is not yet known whether the indices count from 0. */
    private SparseSpool spill(SparseSpool spool) {
        spool.add(entries.build(rows, largest + 1, 0));
        rows = 0;
        return spool;
    }

    /** A batch of rows at a time, with the indices counted as they were in training. If that is not known, the whole file must show it. */
    public static void readFor(Result model, Source source, Reader text, Consumer<Columns> use, Consumer<String> notes)
            throws IOException {
        LibsvmFormat format = new LibsvmFormat(new Tokens(source, text, '#'));
        int columns = 0;
        long cells = 0;
        for (boolean more = format.tokens.nextLine(); more || columns == 0; ) {
            if (more) {
                format.readRow();
                cells += format.count + 16L;
                more = format.tokens.nextLine();
            }
            if (!more || cells >= NewRows.CELLS && model.encoding().firstIndex() >= 0) {
                Columns batch = format.take(source, model);
                columns = batch.matrix().columns();
                cells = 0;
                use.accept(batch);
            }
        }
        if (columns > model.fits().get(0).columns()) {
            notes.accept("has " + columns + " columns and the model "
                    + model.fits().get(0).columns() + "; the others are ignored");
        }
    }

    /** The rows so far. */
    private Columns take(Source source, @Nullable Result model) {
        int trained = model == null ? -1 : model.encoding().firstIndex();
        if (trained > firstIndex) {
            throw source.error("has the index 0, but the model's file counted from 1");
        }
        int first = trained >= 0 ? trained : firstIndex;
        int wanted = model == null ? 0 : model.fits().get(0).columns();
        int columns = Math.max(wanted, largest + 1 - first);
        NumberGrid.checkShape(source, rows, columns, 0);
        SparseMatrix matrix = entries.build(rows, columns, first);
        rows = 0;
        return columns(
                matrix.compact(),
                model == null ? List.of("label") : model.targets().subList(0, 1),
                first);
    }

    private Columns columns(Matrix matrix, List<String> names, int first) {
        double[] taken = labels.build().toArray();
        labels = DoubleStream.builder();
        return new Columns(
                new NumberGrid(matrix, null),
                List.of(),
                new double[][] {taken},
                names,
                new Encoding(List.of(), first, Map.of()),
                Map.of(),
                new BitSet());
    }

    private void readRow() throws IOException {
        String label = tokens.text();
        if (label.contains(":")) {
            throw tokens.error("the row starts with " + Source.quote(label) + " and has no label");
        }
        if (label.contains(",")) {
            throw tokens.error("the row has several labels, " + Source.quote(label) + ", but must have one");
        }
        labels.add(tokens.number(0, "the label"));
        count = 0;
        ascending = true;
        while (true) {
            int index = tokens.plainPair(mostColumns);
            if (index >= 0) {
                add(index, tokens.pairValue);
            } else if (tokens.next()) {
                readPair();
            } else {
                break;
            }
        }
        if (!ascending) {
            refuseRepeats();
        }
        rows++;
    }

    private void readPair() {
        int colon = 0;
        while (colon < tokens.length && tokens.token[colon] != ':') {
            colon++;
        }
        long index = tokens.whole(colon);
        if (index < 0 && tokens.text().startsWith("qid:")) {
            return;
        }
        if (index < 0 || colon >= tokens.length - 1) {
            throw tokens.error(Source.quote(tokens.text()) + " is not index:value; is the file cut off?");
        }
        if (index > mostColumns) {
            throw tokens.error("the index in " + Source.quote(tokens.text()) + " is too large: memory allows "
                    + mostColumns + " columns");
        }
        add((int) index, tokens.number(colon + 1, "the value in"));
    }

    private void add(int index, double value) {
        entries.add(rows, index, value);
        if (count == rowIndices.length) {
            rowIndices = Arrays.copyOf(rowIndices, 2 * count);
        }
        ascending &= count == 0 || rowIndices[count - 1] < index;
        rowIndices[count++] = index;
        largest = Math.max(largest, index);
        firstIndex = Math.min(firstIndex, index);
    }

    private void refuseRepeats() {
        Arrays.sort(rowIndices, 0, count);
        for (int k = 1; k < count; k++) {
            if (rowIndices[k] == rowIndices[k - 1]) {
                throw tokens.error("the index " + rowIndices[k] + " is given twice");
            }
        }
    }
}
