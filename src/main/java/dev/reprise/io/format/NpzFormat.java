package dev.reprise.io.format;

import dev.reprise.io.source.Source;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** NumPy's {@code .npz} archives: a SciPy sparse matrix in any of its five layouts, or one of several dense arrays. */
public final class NpzFormat {
    public static final String MAGIC = "PK\3\4";

    private final Source source;
    private final ZipFile archive;

    private NpzFormat(Source source, ZipFile archive) {
        this.source = source;
        this.archive = archive;
    }

    public static NumberGrid read(Source source, ZipFile archive, @Nullable String arrayName) throws IOException {
        return new NpzFormat(source, archive).read(arrayName);
    }

    private NumberGrid read(@Nullable String arrayName) throws IOException {
        List<String> names = archive.stream()
                .map(ZipEntry::getName)
                .filter(name -> name.endsWith(".npy"))
                .map(name -> name.substring(0, name.length() - 4))
                .toList();

        if (arrayName != null && !names.contains(arrayName)) {
            throw source.error("has no array " + Source.quote(arrayName) + "; it has " + String.join(", ", names));
        }
        if (arrayName == null && names.containsAll(List.of("format", "shape", "data"))) {
            return sparse();
        }
        if (arrayName == null && names.size() > 1) {
            throw source.error("holds several arrays (" + String.join(", ", names)
                    + "); name one with DataReader.array() or DataReader.rhsArray()");
        }
        return open(arrayName == null ? names.get(0) : arrayName).matrix();
    }

    private NpyArray open(String name) throws IOException {
        ZipEntry entry = archive.getEntry(name + ".npy");
        if (entry == null) {
            throw source.error("the sparse matrix lacks its array '" + name + "'");
        }
        try (CheckedInputStream checked = new CheckedInputStream(archive.getInputStream(entry), new CRC32())) {
            source.requireRoom(entry.getSize(), "the array '" + name + "'");
            checked.skipNBytes(entry.getSize());
            if (checked.getChecksum().getValue() != entry.getCrc()) {
                throw source.error("the array '" + name + "' is damaged: its checksum is wrong");
            }
        }
        return new NpyArray(source, archive.getInputStream(entry));
    }

    private NumberGrid sparse() throws IOException {
        int[] shape = open("shape").indices();
        require(shape.length == 1 || shape.length == 2, "it has " + shape.length + " dimensions");
        int rows = shape.length == 2 ? shape[0] : 1;
        int columns = shape[shape.length - 1];
        require(rows >= 0 && columns >= 0, "its shape is negative");
        NumberGrid.checkShape(source, rows, columns, 0);
        NpyArray data = open("data");
        double[][] parts = data.flat();
        SparseMatrix real = build(rows, columns, data.shape, parts[0]);
        // SciPy sums repeated entries in the array's own type.
        Arrays.setAll(real.values(), k -> data.cast(real.values()[k]));
        return new NumberGrid(real, data.complex() ? build(rows, columns, data.shape, parts[1]) : null);
    }

    private SparseMatrix build(int rows, int columns, long[] dataShape, double[] values) throws IOException {
        String format = open("format").text();
        if (format.equals("csr") || format.equals("csc")) {
            boolean byRows = format.equals("csr");
            SparseMatrix stored = asStored(byRows ? rows : columns, byRows ? columns : rows, values);
            return byRows ? stored : stored.transposed();
        }
        SparseBuilder builder = new SparseBuilder();
        Place place = (row, column, k) -> {
            if (row < 0 || row >= rows || column < 0 || column >= columns || k >= values.length) {
                require(false, "the entry (" + row + ", " + column + ") is outside it");
            }
            builder.add((int) row, (int) column, values[(int) k]);
        };
        switch (format) {
            case "bsr" -> {
                require(dataShape.length == 3 && dataShape[1] > 0, "its blocks have no shape");
                long height = dataShape[1];
                long width = dataShape[2];
                compressed((int) (rows / height), dataShape[0], (major, minor, k) -> {
                    for (long e = 0; e < height * width; e++) {
                        place.put(major * height + e / width, minor * width + e % width, k * height * width + e);
                    }
                });
            }
            case "coo" -> coordinates(values.length, place);
            case "dia" -> diagonals(rows, columns, dataShape, place);
            default -> throw source.error(Source.quote(format) + " is not one of SciPy's sparse formats");
        }
        return builder.build(rows, columns, 0);
    }

    /** The file's own arrays, with no copy if its indices are in order. */
    private SparseMatrix asStored(int lines, int width, double[] values) throws IOException {
        int[] indices = open("indices").indices();
        int[] offsets = offsets(lines, indices, values.length);
        boolean sorted = true;
        for (int line = 0; line < lines; line++) {
            for (int k = offsets[line]; k < offsets[line + 1]; k++) {
                if (indices[k] < 0 || indices[k] >= width) {
                    require(false, "the index " + indices[k] + " is outside it");
                }
                sorted &= k == offsets[line] || indices[k - 1] < indices[k];
            }
        }
        SparseMatrix matrix = new SparseMatrix(width, offsets, indices, values);
        return sorted && offsets[lines] == values.length ? matrix : SparseBuilder.canonical(matrix);
    }

    private int[] offsets(int lines, int[] indices, long count) throws IOException {
        int[] offsets = open("indptr").indices();
        require(
                offsets.length == lines + 1 && offsets[0] == 0 && indices.length == count,
                "its arrays disagree in length");
        require(
                IntStream.range(0, lines).allMatch(line -> offsets[line] <= offsets[line + 1])
                        && offsets[lines] <= count,
                "its offsets are out of order");
        return offsets;
    }

    private void compressed(int lines, long count, Place place) throws IOException {
        int[] indices = open("indices").indices();
        int[] offsets = offsets(lines, indices, count);
        for (int line = 0; line < lines; line++) {
            for (int k = offsets[line]; k < offsets[line + 1]; k++) {
                place.put(line, indices[k], k);
            }
        }
    }

    private void coordinates(int count, Place place) throws IOException {
        boolean stacked = archive.getEntry("coords.npy") != null;
        int[] rowOf = open(stacked ? "coords" : "row").indices();
        int[] columnOf = stacked ? rowOf : open("col").indices();
        require(
                rowOf.length == columnOf.length && rowOf.length == (stacked ? 2L : 1L) * count,
                "its arrays disagree in length");
        for (int k = 0; k < count; k++) {
            place.put(rowOf[k], columnOf[stacked ? count + k : k], k);
        }
    }

    private void diagonals(int rows, int columns, long[] dataShape, Place place) throws IOException {
        int[] offsets = open("offsets").indices();
        require(dataShape.length == 2 && dataShape[0] == offsets.length, "its arrays disagree in length");
        for (int d = 0; d < offsets.length; d++) {
            long end = Math.min(Math.min(columns, dataShape[1]), (long) rows + offsets[d]);
            for (long column = Math.max(0, offsets[d]); column < end; column++) {
                place.put(column - offsets[d], column, d * dataShape[1] + column);
            }
        }
    }

    private void require(boolean condition, String cause) {
        if (!condition) {
            throw source.error("the sparse matrix is damaged: " + cause);
        }
    }

    /** Receives the place of stored value k. */
    @FunctionalInterface
    private interface Place {
        void put(long row, long column, long k);
    }
}
