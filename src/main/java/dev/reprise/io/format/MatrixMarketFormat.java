package dev.reprise.io.format;

import dev.reprise.io.source.Numbers;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Tokens;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.SparseBuilder;
import java.io.IOException;
import java.io.Reader;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Matrix Market matrices and vectors. Symmetries are expanded, and an entry given twice is summed. */
public final class MatrixMarketFormat {
    private static final Pattern BANNER = Pattern.compile("(?i)\\A\\s*%%?\\h*MatrixMarket\\b([^\\r\\n]*)");
    private static final Pattern KIND = Pattern.compile(
            "(matrix|vector) (coordinate|array) (real|double|integer|unsigned-integer|complex|pattern)(?: (general|symmetric|skew-symmetric|hermitian))?");

    private final Tokens tokens;
    private final boolean vector;
    private final boolean coordinate;
    private final String field;
    private final String symmetry;
    private final SparseBuilder[] sparse = {new SparseBuilder(), new SparseBuilder()};
    private double[][][] dense = new double[0][][];
    private int rows;
    private int columns;

    private MatrixMarketFormat(Tokens tokens, Matcher kind) {
        this.tokens = tokens;
        vector = kind.group(1).equals("vector");
        coordinate = kind.group(2).equals("coordinate");
        field = kind.group(3);
        symmetry = kind.group(4) == null ? "general" : kind.group(4);
    }

    public static boolean matches(String sample) {
        return BANNER.matcher(sample).lookingAt();
    }

    public static NumberGrid read(Source source, String sample, Reader text) throws IOException {
        Matcher banner = BANNER.matcher(sample);
        String words = banner.lookingAt()
                ? Numbers.trim(banner.group(1)).toLowerCase(Locale.ROOT).replaceAll("\\h+", " ")
                : "";
        Matcher kind = KIND.matcher(words);
        if (!kind.matches() || words.contains("array pattern")) {
            throw source.error(1, Source.quote(words) + " is not a kind of Matrix Market file");
        }
        return new MatrixMarketFormat(new Tokens(source, text, '%'), kind).read(source);
    }

    private NumberGrid read(Source source) throws IOException {
        if (!tokens.nextLine()) {
            throw tokens.error("the file is cut off before its size");
        }
        long declaredRows = whole(false);
        long declaredColumns = vector ? 1 : whole(true);
        long count = coordinate ? whole(true) : 0;
        endLine();
        int parts = field.equals("complex") ? 2 : 1;
        NumberGrid.checkShape(
                source, declaredRows, declaredColumns, coordinate ? 0 : 8.0 * parts * declaredRows * declaredColumns);
        rows = (int) declaredRows;
        columns = (int) declaredColumns;
        if (!symmetry.equals("general") && rows != columns) {
            throw tokens.error("a " + symmetry + " matrix must be square, not " + rows + " by " + columns);
        }
        if (coordinate) {
            readCoordinates(count);
        } else {
            readArray(parts);
        }
        if (tokens.nextLine()) {
            throw tokens.error("there are more entries than the file declares");
        }
        return new NumberGrid(part(0), parts == 2 ? part(1) : null);
    }

    private Matrix part(int index) {
        return coordinate ? sparse[index].build(rows, columns, 0) : new DenseMatrix(dense[index], columns);
    }

    private void readCoordinates(long count) throws IOException {
        for (long k = 0; k < count; k++) {
            startEntry(k, count);
            long row = whole(false);
            long column = vector ? 1 : whole(true);
            if (row < 1 || row > rows || column < 1 || column > columns) {
                throw tokens.error("the entry (" + row + ", " + column + ") is outside the " + rows + " by " + columns
                        + " matrix; indices count from 1");
            }
            readValue((int) row - 1, (int) column - 1, true);
        }
    }

    private void readArray(int parts) throws IOException {
        dense = new double[parts][rows][columns];
        boolean general = symmetry.equals("general");
        int skip = symmetry.equals("skew-symmetric") ? 1 : 0;
        long count = general ? (long) rows * columns : (long) (rows - skip) * (rows - skip + 1) / 2;
        long k = 0;
        for (int column = 0; column < columns; column++) {
            for (int row = general ? 0 : column + skip; row < rows; row++) {
                startEntry(k++, count);
                readValue(row, column, false);
            }
        }
    }

    private void startEntry(long read, long count) throws IOException {
        if (!tokens.nextLine()) {
            throw tokens.error("the file is cut off: it declares " + count + " entries but has " + read);
        }
    }

    private void readValue(int row, int column, boolean advance) throws IOException {
        put(0, row, column, field.equals("pattern") ? 1 : number(advance), symmetry.equals("skew-symmetric") ? -1 : 1);
        if (field.equals("complex")) {
            put(1, row, column, number(true), symmetry.equals("symmetric") ? 1 : -1);
        }
        endLine();
    }

    private void put(int part, int row, int column, double value, int mirrorSign) {
        store(part, row, column, value);
        if (row != column && !symmetry.equals("general")) {
            int mirrorRow = column;
            int mirrorColumn = row;
            store(part, mirrorRow, mirrorColumn, mirrorSign * value);
        }
    }

    private void store(int part, int row, int column, double value) {
        if (coordinate) {
            sparse[part].add(row, column, value);
        } else {
            dense[part][row][column] = value;
        }
    }

    private double number(boolean advance) throws IOException {
        advanceIf(advance);
        return tokens.number(0, "the value");
    }

    private long whole(boolean advance) throws IOException {
        advanceIf(advance);
        long value = tokens.whole(tokens.length);
        if (value < 0) {
            throw tokens.error(Source.quote(tokens.text()) + " is not a size or an index");
        }
        return value;
    }

    private void advanceIf(boolean advance) throws IOException {
        if (advance && !tokens.next()) {
            throw tokens.error("a number is missing; is the file cut off?");
        }
    }

    private void endLine() throws IOException {
        if (tokens.next()) {
            throw tokens.error(Source.quote(tokens.text()) + " is one value too many");
        }
    }
}
