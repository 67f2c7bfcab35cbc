package dev.reprise.io.format;

import static java.util.Objects.requireNonNull;

import dev.reprise.fit.BadInputException;
import dev.reprise.io.source.Scratch;
import dev.reprise.io.source.Source;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.FloatMatrix;
import dev.reprise.matrix.Matrix;
import dev.reprise.matrix.StoredMatrix;
import dev.reprise.matrix.stored.Bytes;
import dev.reprise.matrix.stored.DenseStorage;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.Values;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.PrimitiveIterator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One array in NumPy's {@code .npy} format: its header, and its values as a stream. */
public final class NpyArray {

    private static final int LONGEST_HEADER = 1 << 16;
    private static final Pattern TYPE =
            Pattern.compile("['\"]descr['\"]\\s*:\\s*['\"]([<>|=]?)([a-zA-Z])(\\d{0,6})[^'\"]*['\"]");
    private static final Pattern SHAPE = Pattern.compile("['\"]shape['\"]\\s*:\\s*\\(([\\d\\s,L]{0,200})\\)");
    /** A copy of narrow numbers in double precision is quicker to use, and is made up to this size. */
    private static final long MOST_WIDENED = 64 << 20;

    final long[] shape;
    final boolean fortranOrder;
    private final Source source;
    private final InputStream bytes;
    private final char kind;
    private final int itemBytes;
    /** Of each value, or of each part of a complex one; null unless they are numbers. */
    private final @Nullable NumberType numbers;

    private final long headerBytes;
    private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16).flip();

    public NpyArray(Source source, InputStream bytes) throws IOException {
        this.source = source;
        this.bytes = bytes;
        byte[] start = exactly(8);
        if (!Source.startsWith(start, Source.NPY_MAGIC) || start[6] < 1 || start[6] > 3) {
            throw source.error("is not a .npy array of version 1, 2 or 3");
        }
        int length = ByteBuffer.wrap(Arrays.copyOf(exactly(start[6] == 1 ? 2 : 4), 4))
                .order(ByteOrder.LITTLE_ENDIAN)
                .getInt();
        if (length < 0 || length > LONGEST_HEADER) {
            throw source.error("declares a header of " + Integer.toUnsignedString(length) + " bytes");
        }
        String header = new String(exactly(length), StandardCharsets.ISO_8859_1);
        Matcher type = TYPE.matcher(header);
        Matcher sizes = SHAPE.matcher(header);
        if (!type.find() || !sizes.find() || !header.matches("(?s).*fortran_order['\"]\\s*:\\s*(True|False).*")) {
            throw source.error("has a damaged header, or records with named fields; save a plain numeric array");
        }
        kind = type.group(2).charAt(0);
        if (kind == 'O') {
            throw source.error("holds pickled Python objects, which are never loaded; save a plain numeric array");
        }
        itemBytes = type.group(3).isEmpty() ? 0 : Integer.parseInt(type.group(3));
        numbers = NumberType.named(kind != 'c' ? kind + "" + itemBytes : itemBytes >= 8 ? "f" + itemBytes / 2 : "")
                .orElse(null);
        headerBytes = start.length + (start[6] == 1 ? 2L : 4L) + length;
        buffer.order(type.group(1).equals(">") ? ByteOrder.BIG_ENDIAN : ByteOrder.LITTLE_ENDIAN);
        fortranOrder = header.matches("(?s).*fortran_order['\"]\\s*:\\s*True.*");
        shape = Arrays.stream(sizes.group(1).split("\\D+"))
                .filter(size -> !size.isEmpty())
                .mapToLong(size -> (long) Double.parseDouble(size))
                .toArray();
    }

    private byte[] exactly(int count) throws IOException {
        byte[] read = bytes.readNBytes(count);
        if (read.length < count) {
            throw new EOFException();
        }
        return read;
    }

    boolean complex() {
        return kind == 'c';
    }

    /** A sum of its values, as its own type would hold it: true stays true, and a whole number wraps around. */
    double cast(double sum) {
        double span = Math.scalb(1.0, Byte.SIZE * itemBytes);
        return switch (kind) {
            case 'b' -> Math.min(1, sum);
            case 'u' -> itemBytes < Long.BYTES ? sum % span : sum;
            case 'i' -> itemBytes < Long.BYTES ? sum - span * Math.floor(sum / span + 0.5) : sum;
            default -> sum;
        };
    }

    /** A short string, such as a sparse matrix's format. */
    String text() throws IOException {
        return new String(exactly(Math.min(itemBytes, 16) * (kind == 'U' ? 4 : 1)), StandardCharsets.ISO_8859_1)
                .replace("\0", "");
    }

    /** A vector becomes one column. */
    public NumberGrid matrix() throws IOException {
        if (shape.length == 3 && !complex()) {
            return problems();
        }
        if (shape.length < 1 || shape.length > 2) {
            throw source.error("has " + shape.length
                    + " dimensions, but a vector has one, a matrix two, and many real matrices three");
        }
        requireNumeric();
        long width = shape.length == 2 ? shape[1] : 1;
        int parts = complex() ? 2 : 1;
        boolean single = kind == 'f' && itemBytes <= Float.BYTES;
        double held = (single ? 4.0 : 8.0) * parts * shape[0] * width;
        boolean widened = itemBytes < (single ? Float.BYTES : Double.BYTES);
        boolean stays = !complex() && (!source.room().holds(held) || widened && held > MOST_WIDENED);
        NumberGrid.checkShape(source, shape[0], width, stays ? 0 : held);
        return stays
                ? new NumberGrid(inPlace((int) shape[0], (int) width), null)
                : held((int) shape[0], (int) width, single);
    }

    /** Problems × rows × columns. In Fortran order the problems' rows alternate. */
    private NumberGrid problems() throws IOException {
        requireNumeric();
        NumberGrid.checkShape(source, (long) ((double) shape[0] * shape[1]), shape[2], 0);
        int count = (int) shape[0];
        int each = (int) shape[1];
        Matrix all = inPlace(count * each, (int) shape[2]);
        return new NumberGrid(
                fortranOrder
                        ? all.atRows(IntStream.range(0, all.rows())
                                .map(i -> i / each + i % each * count)
                                .toArray())
                        : all,
                null,
                count);
    }

    /** Where it lies; or in a scratch copy, if it comes from a pipe or is compressed. */
    private Matrix inPlace(int rows, int columns) throws IOException {
        long size = (long) rows * columns * itemBytes;
        Path file = source.file().filter(unused -> bytes == source.bytes).orElse(null);
        Scratch copy = file == null ? source.scratch() : null;
        if ((copy != null ? copy.put(bytes, size) : Files.size(file) - headerBytes) < size) {
            throw cutOff();
        }
        Values values = copy != null
                ? new Values(copy.mapped(), 0, requireNumeric(), buffer.order())
                : new Values(
                        Bytes.map(source.name, requireNonNull(file)), headerBytes, requireNumeric(), buffer.order());
        return StoredMatrix.of(
                new DenseStorage(values, rows, columns, fortranOrder ? 1 : columns, fortranOrder ? rows : 1));
    }

    private NumberGrid held(int rows, int columns, boolean single) throws IOException {
        int parts = complex() ? 2 : 1;

        float[][] floats = new float[single ? rows : 0][];
        double[][][] values = new double[parts][single ? 0 : rows][];
        for (int outer = 0; outer < (fortranOrder ? columns : rows); outer++) {
            for (int inner = 0; inner < (fortranOrder ? rows : columns); inner++) {
                int row = fortranOrder ? inner : outer;
                int column = fortranOrder ? outer : inner;
                for (double[][] part : values) {
                    // Rows are allocated as they arrive, so that a cut-off file is refused before memory is spent.
                    if (column == 0 && single) {
                        floats[row] = new float[columns];
                    } else if (column == 0) {
                        part[row] = new double[columns];
                    }
                    double value = next();
                    if (!Double.isFinite(value)) {
                        throw source.error("row " + row + ", column " + column + " (from 0) is " + value
                                + ", not a finite number");
                    }
                    if (single) {
                        floats[row][column] = (float) value;
                    } else {
                        part[row][column] = value;
                    }
                }
            }
        }
        return new NumberGrid(
                single ? new FloatMatrix(floats, columns) : new DenseMatrix(values[0], columns),
                complex() ? new DenseMatrix(values[1], columns) : null);
    }

    /** The real parts, then the imaginary ones if there are any, each in C order. */
    double[][] flat() throws IOException {
        double[][] values = new double[complex() ? 2 : 1][count()];
        for (int k = 0; k < values[0].length; k++) {
            int place = fortranOrder ? placeInCOrder(k) : k;
            for (double[] part : values) {
                part[place] = next();
                if (!Double.isFinite(part[place])) {
                    throw source.error(
                            "stored value " + place + " (from 0) is " + part[place] + ", not a finite number");
                }
            }
        }
        return values;
    }

    private int placeInCOrder(int fortranPlace) {
        long rest = fortranPlace;
        long place = 0;
        for (long size : shape) {
            place = place * size + rest % size;
            rest /= size;
        }
        return (int) place;
    }

    int[] indices() throws IOException {
        int[] values = new int[count()];
        for (int k = 0; k < values.length; k++) {
            double value = next();
            values[k] = (int) value;
            if (values[k] != value) {
                throw source.error(value + " is too large for a size or an index");
            }
        }
        return values;
    }

    private int count() {
        requireNumeric();
        double count = Arrays.stream(shape).asDoubleStream().reduce(1, (a, b) -> a * b);
        source.requireRoom(16 * count, "an array of shape " + Arrays.toString(shape));
        if (count > Matrix.MAX_LENGTH) {
            throw source.error("a sparse matrix holds at most " + Matrix.MAX_LENGTH + " values");
        }
        return (int) count;
    }

    private NumberType requireNumeric() {
        if (numbers == null) {
            throw source.error(
                    "holds values of the type '" + kind + itemBytes + "', which are not numbers of up to 64 bits");
        }
        return numbers;
    }

    private BadInputException cutOff() {
        return source.error(
                "the file is cut off: it has fewer values than its shape " + Arrays.toString(shape) + " declares");
    }

    private double next() throws IOException {
        int size = complex() ? itemBytes / 2 : itemBytes;
        if (buffer.remaining() < size) {
            buffer.position(0).limit(bytes.readNBytes(buffer.array(), 0, buffer.capacity()));
            if (buffer.remaining() < size) {
                throw cutOff();
            }
        }
        buffer.position(buffer.position() + size);
        return requireNumeric().at(buffer, buffer.position() - size);
    }

    /** Writes doubles, or pairs of them if {@code complex}. */
    public static void write(OutputStream out, String shape, boolean fortranOrder, boolean complex, DoubleStream values)
            throws IOException {
        String header = "{'descr': '<" + (complex ? "c16" : "f8") + "', 'fortran_order': "
                + (fortranOrder ? "True" : "False") + ", 'shape': (" + shape + "), }";
        out.write((Source.NPY_MAGIC + "\1\0v\0" + header + " ".repeat(117 - header.length()) + "\n")
                .getBytes(StandardCharsets.ISO_8859_1));
        ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES).order(ByteOrder.LITTLE_ENDIAN);
        for (PrimitiveIterator.OfDouble each = values.iterator(); each.hasNext(); ) {
            out.write(bytes.putDouble(0, each.nextDouble()).array());
        }
    }

    public static DoubleStream paired(double[] real, double[] imaginary) {
        return IntStream.range(0, 2 * real.length).mapToDouble(k -> (k % 2 == 0 ? real : imaginary)[k / 2]);
    }
}
