package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Options;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads tables, LIBSVM, Matrix Market, {@code .npy} and {@code .npz} files, plain or compressed. The format is found
 * from the content, and the path {@code -} is standard input. Immutable; each setter returns a changed copy.
 *
 * <pre>{@code
 * Dataset wine = DataReader.defaults().targets("quality").read(Path.of("wine.csv"));
 * }</pre>
 */
public final class DataReader extends Options {
    /** What becomes of a table's row with an empty cell. */
    public enum Missing {
        /** It is dropped, unless that would lose over half the rows. */
        DROP,
        /** The file is refused. */
        ERROR,
        /** The cell gets its column's mean. A row with no target is still dropped. */
        MEAN
    }

    List<String> targets = List.of();
    List<String> drops = List.of();

    @Nullable
    Missing missing;

    @Nullable
    Character separator;

    @Nullable
    Character decimal;

    @Nullable
    Boolean header;

    private @Nullable Charset encoding;
    private @Nullable Path rhs;
    private @Nullable String array;
    private @Nullable String rhsArray;
    private Consumer<String> notes = note -> {};

    private DataReader() {}

    public static DataReader defaults() {
        return new DataReader();
    }

    /** A table's target columns; by default its last. */
    public DataReader targets(String... names) {
        return with(copy -> copy.targets = List.of(names));
    }

    /** A table's columns to leave out. */
    public DataReader drop(String... names) {
        return with(copy -> copy.drops = List.of(names));
    }

    /** By default rows with an empty cell are dropped and NaN is refused. Once this is set, NaN counts as empty. */
    public DataReader missing(Missing policy) {
        return with(copy -> copy.missing = policy);
    }

    /** A file with the targets: a vector, or one column for each. */
    public DataReader rhs(Path file) {
        return with(copy -> copy.rhs = file);
    }

    /** Which array of an {@code .npz} file is the matrix. */
    public DataReader array(String name) {
        return with(copy -> copy.array = name);
    }

    /** Which array of the {@link #rhs} file holds the targets. */
    public DataReader rhsArray(String name) {
        return with(copy -> copy.rhsArray = name);
    }

    /** A table's separator, in place of the one that is detected. A space stands for any run of spaces and tabs. */
    public DataReader separator(char value) {
        if ("\"#\r\n".indexOf(value) >= 0) {
            throw new BadInputException("a quote, a # or a line end cannot be the separator");
        }
        return with(copy -> copy.separator = value);
    }

    /** Whether a table's decimal mark is a comma, in place of what is detected. */
    public DataReader decimalComma(boolean value) {
        return with(copy -> copy.decimal = value ? ',' : '.');
    }

    /** Whether a table's first row holds names, in place of what is detected. */
    public DataReader header(boolean value) {
        return with(copy -> copy.header = value);
    }

    /** The text's encoding, in place of the one that is detected. */
    public DataReader encoding(Charset value) {
        return with(copy -> copy.encoding = value);
    }

    /** Hears of each choice made on the user's behalf, such as a dropped row or column. */
    public DataReader onNote(Consumer<String> listener) {
        return with(copy -> copy.notes = listener);
    }

    /**
     * Reads a data set.
     *
     * @throws BadInputException with the file, the line and the cause, if it cannot be read
     */
    public Dataset read(Path file) {
        if (rhs != null && !targets.isEmpty()) {
            throw new BadInputException("give --target or --rhs, not both");
        }
        Columns data = Source.read(file, source -> columns(source, rhs == null));
        if (rhs == null) {
            return Dataset.of(data.matrix(), data.targets()).named(data.features(), data.targetNames());
        }
        int rows = data.matrix().rows();
        Columns given = numbersIn(rhs, rhsArray);
        double[][] values = given.matrix().toColumns();
        boolean lying = given.matrix().rows() == 1 && values.length == rows && rows > 1;
        if (!lying && given.matrix().rows() != rows) {
            throw new BadInputException(rhs + ": has " + given.matrix().rows() + " rows, but " + file + " has " + rows);
        }
        Dataset set = Dataset.of(data.matrix(), lying ? new double[][] {flatten(values)} : values);
        return set.named(data.features(), lying || given.features().isEmpty() ? set.targets() : given.features());
    }

    /** Reads one row or one column of numbers, in any of the formats. */
    public double[] readVector(Path file) {
        Matrix matrix = numbersIn(file, null).matrix();
        if (matrix.rows() > 1 && matrix.columns() > 1) {
            throw new BadInputException(
                    file + ": is " + matrix.rows() + " by " + matrix.columns() + ", but a vector is needed");
        }
        return flatten(matrix.toColumns());
    }

    private static double[] flatten(double[][] columns) {
        return Arrays.stream(columns).flatMapToDouble(Arrays::stream).toArray();
    }

    private Columns numbersIn(Path file, @Nullable String arrayName) {
        DataReader plain = defaults().with(copy -> {
            copy.array = arrayName;
            copy.decimal = decimal;
            copy.missing = Missing.ERROR;
        });
        Columns read = Source.read(file, source -> plain.columns(source, false));
        if (read.features().stream().anyMatch(name -> name.contains("="))) {
            throw new BadInputException(file + ": holds text where numbers are needed");
        }
        return read;
    }

    private Columns columns(Source source, boolean needsTarget) throws IOException {
        NumberGrid grid = grid(source);
        if (grid != null) {
            refuseNames(source);
            Matrix matrix = grid.requireReal(source);
            if (needsTarget) {
                throw source.error("holds only a matrix; give the target with --rhs FILE");
            }
            return Columns.of(matrix);
        }
        String sample = Text.sample(source, encoding);
        if (sample.chars().limit(4096).anyMatch(c -> c < '\t')) {
            throw source.error("is not a table, nor a LIBSVM, Matrix Market, .npy or .npz file");
        }
        Text text = Text.of(source, encoding);
        if (separator == null && LibsvmFormat.matches(sample)) {
            refuseNames(source);
            return LibsvmFormat.read(source, text);
        }
        Columns table = TableFormat.read(
                source, sample, text, this, needsTarget, note -> notes.accept(source.name + ": " + note));
        if (text.guessed()) {
            notes.accept(
                    source.name + ": is not UTF-8, and was read as Windows-1252; if names look wrong, give --encoding");
        }
        return table;
    }

    /** The file's matrix, if it is in a format that holds nothing else. */
    @Nullable
    NumberGrid grid(Source source) throws IOException {
        if (Source.startsWith(source.sample, NpyArray.MAGIC)) {
            return new NpyArray(source, source.bytes).matrix();
        }
        if (Source.startsWith(source.sample, NpzFormat.MAGIC)) {
            return NpzFormat.read(source, array);
        }
        String sample = Text.sample(source, encoding);
        return MatrixMarketFormat.matches(sample)
                ? MatrixMarketFormat.read(source, sample, Text.of(source, encoding))
                : null;
    }

    private void refuseNames(Source source) {
        if (!targets.isEmpty() || !drops.isEmpty()) {
            throw source.error("has no named columns, so --target and --drop do not apply");
        }
    }

    private DataReader with(Consumer<DataReader> change) { return changed(this, change); }
}
