package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Options;
import dev.reprise.fit.Result;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.MatrixMarketFormat;
import dev.reprise.io.format.NpyArray;
import dev.reprise.io.format.NpzFormat;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.table.EmptyCells;
import dev.reprise.io.table.TableFormat;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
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

    private List<String> targets = List.of();
    private List<String> drops = List.of();

    private @Nullable Missing missing;

    private @Nullable Character separator;

    private @Nullable Character decimal;

    private @Nullable Boolean header;

    private @Nullable Charset encoding;
    private @Nullable Path rhs;
    private @Nullable String array;
    private @Nullable String rhsArray;
    private Consumer<String> notes = note -> {};
    private Consumer<String> warnings = warning -> {};

    /** The columns or files of {@code --weights} and {@code --folds}. */
    private Map<String, String> sides = Map.of();

    private boolean words = true;
    private boolean complex = true;

    /** The model whose columns are wanted, when data is read for prediction. */
    private @Nullable Result model;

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

    /** A table's column of weights, or a file with one for each row. */
    public DataReader weights(String columnOrFile) {
        return side("--weights", columnOrFile);
    }

    /** A table's column of folds, or a file with one for each row. */
    public DataReader folds(String columnOrFile) {
        return side("--folds", columnOrFile);
    }

    private DataReader side(String option, String name) {
        Map<String, String> more = new TreeMap<>(sides);
        more.put(option, name);
        return with(copy -> copy.sides = more);
    }

    /** Refuses early, with the file's name, what the command could not use. */
    @Internal
    public DataReader accepting(boolean wordsAsTargets, boolean complexNumbers) {
        return with(copy -> {
            copy.words = wordsAsTargets;
            copy.complex = complexNumbers;
        });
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

    /** Hears of each cell that a prediction had to guess: an empty one, or a level that training never saw. */
    public DataReader onWarning(Consumer<String> listener) {
        return with(copy -> copy.warnings = listener);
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
        Dataset set = (rhs == null
                        ? Dataset.of(data.matrix(), data.targets()).named(data.features(), data.targetNames())
                        : withTargets(data, file, rhs))
                .encoded(
                        rhs == null
                                ? data.encoding()
                                : new Encoding(
                                        data.encoding().inputs(),
                                        data.encoding().firstIndex(),
                                        Map.of()));
        for (Map.Entry<String, String> side : sides.entrySet()) {
            double[] values = data.sides().get(side.getKey());
            String origin = values != null ? file.toString() : side.getValue();
            values = values != null ? values : data.aligned(readVector(Path.of(origin)), origin, file.toString());
            try {
                set = side.getKey().equals("--weights") ? set.weights(values) : set.folds(values);
            } catch (BadInputException refused) {
                throw new BadInputException(origin + ": " + refused.getMessage());
            }
        }
        return set;
    }

    private Dataset withTargets(Columns data, Path file, Path targetFile) {
        Columns given = numbersIn(targetFile, rhsArray, complex);
        boolean lying = given.matrix().rows() == 1
                && given.matrix().columns() == data.matrix().rows()
                && data.matrix().rows() > 1;
        Function<Matrix, double[][]> targetsOf =
                part -> Arrays.stream(lying ? new double[][] {flatten(part.toColumns())} : part.toColumns())
                        .map(column -> data.aligned(column, targetFile.toString(), file.toString()))
                        .toArray(double[][]::new);
        Dataset set = Dataset.of(data.matrix(), targetsOf.apply(given.matrix()));
        set = set.named(data.features(), lying || given.features().isEmpty() ? set.targets() : given.features());
        return data.grid().imaginary() == null && given.grid().imaginary() == null
                ? set
                : Dataset.complex(
                        set,
                        Dataset.of(
                                data.grid().imaginaryOrZero(),
                                targetsOf.apply(given.grid().imaginaryOrZero())));
    }

    /**
     * Applies some of a model's fits to a file. Columns are matched by name, and encoded as they were in training.
     *
     * @throws BadInputException if the file cannot be read, or lacks a column
     */
    public Predictions predict(Result trained, List<Fit> fits, Path file) {
        DataReader reader = with(copy -> {
            copy.model = trained;
            copy.complex = false;
        });
        Columns data = Source.read(file, source -> reader.columns(source, false));
        if (rhs != null) {
            double[][] given = numbersIn(rhs, rhsArray, false).matrix().toColumns();
            String name = rhs.toString();
            return new Predictions(
                    trained,
                    fits,
                    data.matrix(),
                    Arrays.stream(given)
                            .map(column -> data.aligned(column, name, file.toString()))
                            .toArray(double[][]::new),
                    trained.targets().stream().limit(given.length).toList());
        }
        return new Predictions(trained, fits, data.matrix(), data.targets(), data.targetNames());
    }

    /** Reads one row or one column of numbers, in any of the formats. */
    public double[] readVector(Path file) {
        Matrix matrix = numbersIn(file, null, false).matrix();
        if (matrix.rows() > 1 && matrix.columns() > 1) {
            throw new BadInputException(
                    file + ": is " + matrix.rows() + " by " + matrix.columns() + ", but a vector is needed");
        }
        return flatten(matrix.toColumns());
    }

    private static double[] flatten(double[][] columns) {
        return Arrays.stream(columns).flatMapToDouble(Arrays::stream).toArray();
    }

    Columns numbersIn(Path file, @Nullable String arrayName, boolean mayBeComplex) {
        DataReader plain = defaults().with(copy -> {
            copy.array = arrayName;
            copy.decimal = decimal;
            copy.complex = mayBeComplex;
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
            Columns bare = Columns.of(complex ? grid : grid.requireReal(source));
            if (needsTarget) {
                throw source.error("holds only a matrix; give the target with --rhs FILE");
            }
            if (model != null && grid.real().columns() != model.fits().get(0).columns()) {
                throw source.error("has " + grid.real().columns() + " columns, but the model has "
                        + model.fits().get(0).columns());
            }
            return bare;
        }
        String sample = Text.sample(source, encoding);
        if (sample.chars().limit(4096).anyMatch(c -> c < '\t')) {
            throw source.error("is not a table, nor a LIBSVM, Matrix Market, .npy or .npz file");
        }
        Text text = Text.of(source, encoding);
        Consumer<String> named = note -> notes.accept(source.name + ": " + note);
        if (separator == null && LibsvmFormat.matches(sample)) {
            refuseNames(source);
            return LibsvmFormat.read(source, text, model, named);
        }
        Columns table = TableFormat.read(
                source,
                sample,
                text,
                new TableOptions(
                        targets,
                        drops,
                        missing == null ? null : EmptyCells.valueOf(missing.name()),
                        separator,
                        decimal,
                        header,
                        sides,
                        words,
                        model,
                        warnings),
                needsTarget,
                named);
        if (text.guessed()) {
            notes.accept(
                    source.name + ": is not UTF-8, and was read as Windows-1252; if names look wrong, give --encoding");
        }
        return table;
    }

    /** The file's matrix, if it is in a format that holds nothing else. */
    @Nullable
    NumberGrid grid(Source source) throws IOException {
        if (Source.startsWith(source.sample, Source.NPY_MAGIC)) {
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

    private DataReader with(Consumer<DataReader> change) {
        return changed(this, change);
    }
}
