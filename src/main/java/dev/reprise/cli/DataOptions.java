package dev.reprise.cli;

import dev.reprise.fit.BadInputException;
import dev.reprise.fit.Dataset;
import dev.reprise.io.DataReader;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The options that say what to read. */
final class DataOptions {
    private enum Decimal {
        POINT,
        COMMA
    }

    @Parameters(
            index = "0+",
            paramLabel = "DATA",
            description =
                    "A table (text, Parquet, Feather, .xlsx, ARFF), or a LIBSVM, Matrix Market, .npy, .npz, .mat or PLINK .bed file, plain or compressed; - is standard input.")
    Path file;

    @Option(
            names = "--target",
            split = ",",
            paramLabel = "NAME",
            description = "A table's target columns (default: the last).")
    String @Nullable [] targets;

    @Option(
            names = "--rhs",
            paramLabel = "FILE",
            description =
                    "The target of a matrix: a vector, or one column for each. For a .bed file, a table of traits with a column IID.")
    @Nullable
    Path rhs;

    @Option(names = "--drop", split = ",", paramLabel = "NAME", description = "A table's columns to leave out.")
    String @Nullable [] drops;

    @Option(
            names = "--missing",
            paramLabel = "drop|error|mean|fill",
            description = "What an empty cell does to its row (default: drop).")
    DataReader.@Nullable Missing missing;

    @Option(
            names = "--missing-values",
            split = ",",
            paramLabel = "WORD",
            description = "The words for an empty cell, in place of NA, ? and the like.")
    String @Nullable [] missingValues;

    @Option(
            names = "--categorical",
            split = ",",
            paramLabel = "NAME",
            description = "A table's columns to read as levels.")
    String @Nullable [] categorical;

    @Option(
            names = "--sheet",
            paramLabel = "NAME",
            description = "A workbook's sheet (default: the first visible one).")
    @Nullable
    String sheet;

    @Option(
            names = "--separator",
            paramLabel = "CHAR",
            description = "A table's separator; also tab or space (default: detected).")
    @Nullable
    String separator;

    @Option(
            names = "--decimal",
            paramLabel = "point|comma",
            description = "A table's decimal mark (default: detected).")
    @Nullable
    Decimal decimal;

    @Option(
            names = "--header",
            negatable = true,
            description = "Whether a table's first row holds names (default: detected).")
    @Nullable
    Boolean header;

    @Option(names = "--encoding", paramLabel = "NAME", description = "The text's encoding (default: detected).")
    @Nullable
    Charset encoding;

    @Option(
            names = "--array",
            paramLabel = "NAME",
            description = "The array of an .npz or .mat file that is the matrix.")
    @Nullable
    String array;

    @Option(names = "--rhs-array", paramLabel = "NAME", description = "The array of the --rhs file that is the target.")
    @Nullable
    String rhsArray;

    /** Real numbers only. */
    Dataset read(Terminal terminal) {
        return terminal.read(reader(terminal).accepting(false, false), file);
    }

    /** With the files that other options may name. */
    List<Path> inputs(@Nullable String... others) {
        return Stream.concat(
                        Stream.of(file, rhs),
                        Arrays.stream(others).filter(Objects::nonNull).map(Path::of))
                .filter(Objects::nonNull)
                .toList();
    }

    DataReader reader(Terminal terminal) {
        DataReader reader = DataReader.defaults().onNote(terminal::note).onWarning(terminal::warn);
        reader = missingValues == null ? reader : reader.missingValues(missingValues);
        reader = categorical == null ? reader : reader.categorical(categorical);
        reader = sheet == null ? reader : reader.sheet(sheet);
        reader = targets == null ? reader : reader.targets(targets);
        reader = drops == null ? reader : reader.drop(drops);
        reader = missing == null ? reader : reader.missing(missing);
        reader = separator == null ? reader : reader.separator(character(separator));
        reader = decimal == null ? reader : reader.decimalComma(decimal == Decimal.COMMA);
        reader = header == null ? reader : reader.header(header);
        reader = encoding == null ? reader : reader.encoding(encoding);
        reader = array == null ? reader : reader.array(array);
        reader = rhsArray == null ? reader : reader.rhsArray(rhsArray);
        return rhs != null ? reader.rhs(rhs) : rhsArray != null ? reader.rhs(file) : reader;
    }

    private static char character(String given) {
        String text = Map.of("tab", "\t", "\\t", "\t", "space", " ").getOrDefault(given, given);
        if (text.length() != 1) {
            throw new BadInputException("--separator takes one character, tab or space, not '" + given + "'");
        }
        return text.charAt(0);
    }
}
