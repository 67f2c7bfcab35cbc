package dev.reprise.io;

import static java.util.Objects.requireNonNull;

import de.siegmar.fastcsv.writer.CsvWriter;
import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Options;
import dev.reprise.fit.Result;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Csv;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.source.WordList;
import dev.reprise.io.table.EmptyCells;
import dev.reprise.io.table.Table;
import dev.reprise.io.table.TableFormat;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Libraries;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads tables, Parquet, {@code .xlsx}, ARFF, LIBSVM, Matrix Market, {@code .npy}, {@code .npz} and {@code .mat} files, plain or compressed. The format is found
 * from the content, and the path {@code -} is standard input. Immutable; each setter returns a changed copy.
 *
 * <pre>{@code
 * Dataset wine = DataReader.defaults().targets("quality").read(Path.of("wine.csv"));
 * }</pre>
 */
public final class DataReader extends Options {
    static {
        Libraries.link();
    }

    /** What becomes of a table's row with an empty cell. */
    public enum Missing {
        /** It is dropped, unless that would lose over half the rows. */
        DROP,
        /** The file is refused. */
        ERROR,
        /** The cell gets its column's mean. A row with no target is still dropped. */
        MEAN,
        /** The same for a number, but empty text becomes a level of its own. */
        FILL
    }

    private List<String> targets = List.of();
    private List<String> drops = List.of();

    private List<String> categorical = List.of();
    private List<String> missingWords = List.of();
    private @Nullable String sheet;
    private DoubleFunction<Optional<String>> refusal = value -> Optional.empty();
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

    /** The columns or files of {@code --weights}, {@code --folds} and {@code --offset}. */
    private Map<String, String> sides = Map.of();

    private boolean words = true;
    private boolean complex = true;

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
        return side("DataReader.weights()", columnOrFile);
    }

    /** A table's column of folds, or a file with one for each row. */
    public DataReader folds(String columnOrFile) {
        return side("DataReader.folds()", columnOrFile);
    }

    /** A table's column of offsets, or a file with one for each row. */
    public DataReader offset(String columnOrFile) {
        return side("DataReader.offset()", columnOrFile);
    }

    /** A table's columns that are read as levels, though they may hold numbers. */
    public DataReader categorical(String... names) {
        return with(copy -> copy.categorical = List.of(names));
    }

    /** The words that mean an empty cell, in place of the usual ones. A cell with nothing in it is always empty. */
    public DataReader missingValues(String... words) {
        return with(copy -> copy.missingWords = words.length == 0 ? List.of("") : List.of(words));
    }

    /** A workbook's sheet, by its name or its number from 1; by default the first visible one that has cells. */
    public DataReader sheet(String name) {
        return with(copy -> copy.sheet = name);
    }

    /** Refuses a table's target by its row in the file. */
    @Internal
    public DataReader refusing(DoubleFunction<Optional<String>> reason) {
        return with(copy -> copy.refusal = reason);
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

    /** Which array of an {@code .npz} or {@code .mat} file is the matrix. */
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

    /** Hears of each option that has no effect, and of each cell that a prediction had to guess: an empty one, or a level that training never saw. */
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
            throw new BadInputException("give DataReader.targets() or DataReader.rhs(), not both");
        }
        List<String> choices = new ArrayList<>();
        Columns data = with(copy -> copy.notes = notes.andThen(choices::add)).columns(file, rhs == null);
        Encoding read = data.encoding();
        Dataset set = (rhs == null
                        ? Dataset.of(data.matrix(), data.targets()).named(data.features(), data.targetNames())
                        : withTargets(data, file, rhs))
                .encoded(new Encoding(
                        read.inputs(),
                        read.firstIndex(),
                        rhs == null ? read.classes() : Map.of(),
                        sides.getOrDefault("DataReader.offset()", ""),
                        read.missingValues()))
                .noted(choices);
        Map<String, String> given = new TreeMap<>(sides);
        data.sides().keySet().forEach(option -> given.putIfAbsent(option, file.toString()));
        for (Map.Entry<String, String> side : given.entrySet()) {
            double[] values = data.sides().get(side.getKey());
            String origin = values != null ? file.toString() : side.getValue();
            values = values != null ? values : data.aligned(readVector(Path.of(origin)), origin, file.toString());
            try {
                set = switch (side.getKey()) {
                    case "DataReader.weights()" -> set.weights(values);
                    case "DataReader.folds()" -> set.folds(values);
                    default -> set.offsets(values);
                };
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
        Predictions predictions = new Predictions(trained, fits, List.of());
        List<Predictions.Part> parts = new ArrayList<>();
        stream(predictions, file, parts::add);
        return predictions.holding(parts);
    }

    /**
     * The same in bounded memory: writes the predictions as CSV while it reads a table or a LIBSVM file, with the named columns
     * of a table before them. What it returns has only the {@link Predictions#errors}.
     */
    public Predictions predict(Result trained, List<Fit> fits, Path file, List<String> kept, OutputStream out)
            throws IOException {
        Predictions predictions = new Predictions(trained, fits, kept);
        CsvWriter csv = Csv.writer(out);
        // A failure to write must not be blamed on the file that is being read.
        class Unwritten extends RuntimeException {
            private static final long serialVersionUID = 1L;
            final IOException failure;

            Unwritten(IOException failure) {
                this.failure = failure;
            }
        }
        try {
            stream(predictions, file, part -> {
                try {
                    predictions.write(part, csv);
                } catch (UncheckedIOException failure) {
                    throw new Unwritten(requireNonNull(failure.getCause()));
                }
            });
        } catch (Unwritten stopped) {
            throw stopped.failure;
        }
        csv.flush();
        return predictions;
    }

    private void stream(Predictions predictions, Path file, Consumer<Predictions.Part> use) {
        Result trained = predictions.model;
        String stored = trained.encoding().offset();
        String offset = stored.isEmpty() ? null : sides.getOrDefault("DataReader.offset()", stored);
        if (offset == null && sides.containsKey("DataReader.offset()")) {
            throw new BadInputException("DataReader.offset() was given, but the model was fitted without one");
        }
        DataReader reader = with(copy -> {
            copy.sides = offset == null ? Map.of() : Map.of("DataReader.offset()", offset);
            copy.missingWords = missingWords.isEmpty() ? trained.encoding().missingValues() : missingWords;
        });
        NewData data = new NewData(
                predictions,
                reader.tableOptions(trained),
                rhs == null
                        ? new double[0][]
                        : numbersIn(rhs, rhsArray, false).matrix().toColumns(),
                () -> sides.containsKey("DataReader.offset()") && Files.exists(Path.of(requireNonNull(offset)))
                        ? Optional.of(readVector(Path.of(offset)))
                        : Optional.empty(),
                use,
                notes,
                warnings);
        formats().read(file, data);
        data.finish(file.toString(), String.valueOf(rhs));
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

    /** Reads words that commas or line ends set apart, or spaces if there is only one line; or a vector of numbers. */
    @Internal
    public List<String> readLabels(Path file) {
        List<String> labels = WordList.read(file, encoding);
        return labels.isEmpty()
                ? Arrays.stream(readVector(file)).mapToObj(Double::toString).toList()
                : labels;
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
        Columns read = plain.columns(file, false);
        if (read.features().stream().anyMatch(name -> name.contains("="))) {
            throw new BadInputException(file + ": holds text where numbers are needed");
        }
        return read;
    }

    Formats formats() {
        return new Formats(encoding, array, sheet, separator != null, notes, warnings);
    }

    private TableOptions tableOptions(@Nullable Result model) {
        return new TableOptions(
                targets,
                drops,
                categorical,
                missing == null ? null : EmptyCells.valueOf(missing.name()),
                missingWords,
                separator,
                decimal,
                header,
                sides,
                words,
                model,
                refusal);
    }

    private Columns columns(Path file, boolean needsTarget) {
        return formats().read(file, new Formats.Reading<>() {
            @Override
            public Columns matrix(Source source, NumberGrid grid) {
                refuseNames(source);
                Columns bare = Columns.of(complex ? grid : grid.requireReal(source));
                if (needsTarget) {
                    throw source.error(
                            "holds only a matrix; give the target with DataReader.rhs() or DataReader.rhsArray()");
                }
                return bare;
            }

            @Override
            public Columns libsvm(Source source, Text text) throws IOException {
                refuseNames(source);
                return LibsvmFormat.read(source, text);
            }

            @Override
            public Columns table(Table table) throws IOException {
                return TableFormat.read(
                        table, tableOptions(null), needsTarget, note -> notes.accept(table.source.name + ": " + note));
            }
        });
    }

    private void refuseNames(Source source) {
        Stream.of(
                        missing == null ? "" : "DataReader.missing()",
                        missingWords.isEmpty() ? "" : "DataReader.missingValues()",
                        categorical.isEmpty() ? "" : "DataReader.categorical()",
                        header == null ? "" : "DataReader.header(true)")
                .filter(option -> !option.isEmpty())
                .forEach(option -> warnings.accept(option + " is unused, since " + source.name + " is not a table"));
        if (!targets.isEmpty() || !drops.isEmpty()) {
            throw source.error("has no named columns, so DataReader.targets() and DataReader.drop() do not apply");
        }
    }

    private DataReader with(Consumer<DataReader> change) {
        return changed(this, change);
    }
}
