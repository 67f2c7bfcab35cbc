package dev.reprise.io;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Encoding;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Internal;
import dev.reprise.fit.Options;
import dev.reprise.fit.Result;
import dev.reprise.io.format.Columns;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Room;
import dev.reprise.io.source.WordList;
import dev.reprise.io.table.EmptyCells;
import dev.reprise.io.table.TableOptions;
import dev.reprise.matrix.Libraries;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.DoubleFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Reads tables, Parquet, Arrow, PLINK genotypes, {@code .xlsx}, ARFF, LIBSVM, Matrix Market, {@code .npy}, {@code .npz} and {@code .mat} files, plain or compressed. The format is found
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

    static final String OFFSET = "DataReader.offset()";
    static final String EXPOSURE = "DataReader.exposure()";

    List<String> targets = List.of();
    List<String> drops = List.of();

    List<String> categorical = List.of();
    List<String> missingWords = List.of();
    private @Nullable String sheet;
    private DoubleFunction<Optional<String>> refusal = value -> Optional.empty();

    @Nullable
    Missing missing;

    private @Nullable Character separator;

    private @Nullable Character decimal;

    @Nullable
    Boolean header;

    @Nullable
    Charset encoding;

    @Nullable
    Path rhs;

    private @Nullable String array;

    @Nullable
    String rhsArray;

    Consumer<String> notes = note -> {};
    Consumer<String> warnings = warning -> {};

    /** The columns or files of {@code --weights}, {@code --folds} and {@code --offset}. */
    Map<String, String> sides = Map.of();

    private boolean words = true;
    boolean complex = true;
    boolean outcome;

    @Nullable
    Path covariates;

    Room room = Room.ofHeap();

    private DataReader() {}

    public static DataReader defaults() {
        return new DataReader();
    }

    /** A table's target columns; by default its last. */
    public DataReader targets(String... names) {
        return with(copy -> {
            copy.targets = List.of(names);
            copy.outcome = false;
        });
    }

    /** For a Cox model: the columns of the times and the events. They may be those of an {@link #rhs} file; if that has no names, it must have just these two. */
    public DataReader outcome(String time, String event) {
        return with(copy -> {
            copy.targets = List.of(time, event);
            copy.outcome = true;
        });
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

    /** A table's column of exposures, or a file with one for each row. Their logarithms are the offsets. */
    public DataReader exposure(String columnOrFile) {
        return side(EXPOSURE, columnOrFile);
    }

    /** For a Cox model: a table's column of the times at which the rows enter, or a file with one for each row. */
    public DataReader entry(String columnOrFile) {
        return side("DataReader.entry()", columnOrFile);
    }

    /** For a Cox model: a table's column of labels, each of which has a baseline hazard of its own; or a file with one for each row. */
    public DataReader strata(String columnOrFile) {
        return labels(TableOptions.STRATA, new String[] {columnOrFile});
    }

    /** A table's column, or a file with one number for each row: 1 holds the row out to choose the penalty, and 0 fits it. */
    public DataReader validation(String columnOrFile) {
        return side("DataReader.validation()", columnOrFile);
    }

    /** A table's columns of labels, which ask for a model for each group of rows. The groups are fitted in the sorted order of their labels. */
    public DataReader by(String... names) {
        return labels(TableOptions.BY, names);
    }

    /** A table's columns whose labels each get an effect, as by {@link Dataset#absorb}. {@code A:B} stands for the pairs of two columns' labels. */
    public DataReader absorb(String... names) {
        return labels(TableOptions.ABSORB, names);
    }

    /** One or two of a table's columns, or pairs of them, by whose labels the standard errors are clustered. */
    public DataReader cluster(String... names) {
        BadInputException.require(names.length <= 2, "DataReader.cluster() takes one way or two, not " + names.length);
        return labels(TableOptions.CLUSTER, names);
    }

    private DataReader labels(String option, String[] names) {
        BadInputException.require(
                Arrays.stream(names).distinct().count() == names.length, option + " names a column twice");
        Map<String, String> more = new TreeMap<>(sides);
        more.keySet().removeIf(key -> key.startsWith(option));
        IntStream.range(0, names.length).forEach(k -> more.put(TableOptions.labelsOf(option, k), names[k]));
        return with(copy -> copy.sides = more);
    }

    /** A table of columns that have no penalty, and come after the data's own. Its rows are matched with genotypes by {@code IID}, and otherwise row for row. */
    public DataReader covariates(Path file) {
        return with(copy -> copy.covariates = file);
    }

    /** The most bytes that the data, and what is made of it, may take; by default the heap. A matrix of over half of that is not held, but read in blocks. */
    public DataReader memory(long bytes) {
        if (bytes <= 0) {
            throw new BadInputException("the memory must be above 0, not " + bytes);
        }
        return with(copy ->
                copy.room = new Room(Math.min(bytes, Runtime.getRuntime().maxMemory()), room.scratch()));
    }

    /** Where text or Parquet that does not fit is kept in binary form, for as long as its data set is in use; by default the temporary directory. */
    public DataReader scratch(Path folder) {
        if (!Files.isDirectory(folder)) {
            throw new BadInputException(folder + ": is no directory, so it cannot be DataReader.scratch()");
        }
        return with(copy -> copy.room = new Room(room.memory(), folder));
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
        BadInputException.require(
                !more.containsKey(OFFSET) || !more.containsKey(EXPOSURE),
                "give DataReader.offset() or DataReader.exposure(), not both");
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
        return new TrainingData(this, file).read(null);
    }

    /** The same for a matrix and targets that are at hand. They have so many problems' rows, one after another; 0 if they are one. */
    @Internal
    public Dataset read(Path name, Dataset given, int problems) {
        return new TrainingData(this, name)
                .read(new Columns(
                        new NumberGrid(given.matrix(), null, problems),
                        List.of(),
                        given.targetValues(),
                        List.of(),
                        Encoding.NONE,
                        Map.of(),
                        new BitSet()));
    }

    /**
     * Applies some of a model's fits to a file. Columns are matched by name, and encoded as they were in training.
     *
     * @throws BadInputException if the file cannot be read, or lacks a column
     */
    public Predictions predict(Result trained, List<Fit> fits, Path file) {
        Predictions predictions = new Predictions(trained, fits, List.of());
        List<Predictions.Part> parts = new ArrayList<>();
        NewData.stream(this, predictions, file, parts::add);
        return predictions.holding(parts);
    }

    /**
     * The same in bounded memory: writes the predictions as CSV while it reads a table or a LIBSVM file, with the named columns
     * of a table before them. What it returns has only the {@link Predictions#errors}.
     */
    public Predictions predict(Result trained, List<Fit> fits, Path file, List<String> kept, OutputStream out)
            throws IOException {
        Predictions predictions = new Predictions(trained, fits, kept);
        predictions.write(use -> NewData.stream(this, predictions, file, use), out);
        return predictions;
    }

    /** For a model's new data, whose offsets are in this column or file unless that is null. */
    DataReader predicting(Result trained, @Nullable String offset) {
        return with(copy -> {
            copy.sides = offset == null ? Map.of() : Map.of(OFFSET, offset);
            copy.missingWords = missingWords.isEmpty() ? trained.encoding().missingValues() : missingWords;
        });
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
        return new Formats(encoding, array, sheet, separator != null, room, notes, warnings);
    }

    TableOptions tableOptions(@Nullable Result model) {
        return new TableOptions(
                outcome && rhs != null ? List.of() : targets,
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

    DataReader noting(Consumer<String> also) {
        return with(copy -> copy.notes = notes.andThen(also));
    }

    /** For a table of covariates that is read row for row. */
    DataReader forCovariates() {
        return defaults().with(copy -> {
            copy.missing = missing;
            copy.missingWords = missingWords;
            copy.notes = notes;
            copy.complex = false;
        });
    }

    Path requireCovariates() {
        if (covariates == null) {
            throw new BadInputException(
                    "the model was fitted with covariates; give their table with DataReader.covariates()");
        }
        return covariates;
    }

    Columns columns(Path file, boolean needsTarget) {
        return formats().read(file, new ColumnsReading(this, needsTarget));
    }

    private DataReader with(Consumer<DataReader> change) {
        return changed(this, change);
    }
}
