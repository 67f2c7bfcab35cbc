package dev.reprise.io;

import dev.reprise.io.format.ArffFormat;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.MatlabFormat;
import dev.reprise.io.format.MatrixMarketFormat;
import dev.reprise.io.format.NpyArray;
import dev.reprise.io.format.NpzFormat;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.format.PlinkFiles;
import dev.reprise.io.format.arrow.ArrowFormat;
import dev.reprise.io.format.excel.ExcelFormat;
import dev.reprise.io.format.parquet.ParquetFormat;
import dev.reprise.io.format.parquet.Parts;
import dev.reprise.io.source.Room;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.io.table.Table;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.channels.FileChannel;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/**
 * Finds a file's format from its content, and hands what it holds to a reader.
 *
 * @param lines whether the user has said that it is a table, by giving its separator
 */
record Formats(
        @Nullable Charset encoding,
        @Nullable String array,
        @Nullable String sheet,
        boolean lines,
        Room room,
        Consumer<String> notes,
        Consumer<String> warnings) {
    /** What is done with each kind of content. */
    interface Reading<T> {
        T matrix(Source source, NumberGrid grid) throws IOException;

        T libsvm(Source source, Text text) throws IOException;

        T table(Table table) throws IOException;

        default T genotypes(Source source) throws IOException {
            throw source.error("holds genotypes, which can only be the data");
        }
    }

    <T> T read(Path file, Reading<T> reading) {
        return Files.isDirectory(file)
                ? folder(file, reading)
                : Source.read(file, source -> read(source, reading, false));
    }

    /** What is done with a table. */
    interface TableUse<T> {
        T apply(Table table) throws IOException;
    }

    /** For a file that must be a table. */
    <T> T readTable(Path file, String otherwise, TableUse<T> use) {
        return new Formats(encoding, null, null, false, room, notes, warnings).read(file, new Reading<T>() {
            @Override
            public T matrix(Source source, NumberGrid grid) {
                throw source.error(otherwise);
            }

            @Override
            public T libsvm(Source source, Text text) {
                throw source.error(otherwise);
            }

            @Override
            public T table(Table table) throws IOException {
                return use.apply(table);
            }
        });
    }

    private <T> T read(Source source, Reading<T> reading, boolean unzipped) throws IOException {
        refuseUnreadable(source.within(room));
        if (!unzipped && Source.startsWith(source.sample, NpzFormat.MAGIC)) {
            return source.asFile(file -> zip(source, file, reading));
        }
        if (Source.startsWith(source.sample, "MATLAB 5.0 MAT-file")) {
            unused(source, "DataReader.sheet()", sheet);
            return reading.matrix(
                    source,
                    source.asFile(
                            file -> source.guarded("a MATLAB file", () -> MatlabFormat.read(source, file, array))));
        }
        if (unzipped && Source.startsWith(source.sample, NpzFormat.MAGIC)) {
            return source.asFile(file -> workbook(source, file, reading));
        }
        unused(source, "DataReader.sheet()", sheet);
        unused(source, "DataReader.array()", array);
        if (Source.startsWith(source.sample, Source.NPY_MAGIC)) {
            return reading.matrix(source, new NpyArray(source, source.bytes).matrix());
        }
        if (Source.startsWith(source.sample, "PAR1\u0015")) {
            return source.asFile(file -> parquet(source, Parts.ofFile(file), reading));
        }
        if (ArrowFormat.matches(source.sample)) {
            return source.asFile(file -> arrow(source, file, reading));
        }
        if (PlinkFiles.matches(source.sample)) {
            return reading.genotypes(source);
        }
        String sample = Text.sample(source, encoding);
        Text text = Text.of(source, encoding);
        if (MatrixMarketFormat.matches(sample)) {
            return reading.matrix(source, MatrixMarketFormat.read(source, sample, text));
        }
        if (sample.chars().limit(4096).anyMatch(c -> c < '\t')) {
            throw source.error(
                    "is not a table, nor a LIBSVM, Matrix Market, .npy, .npz, Parquet, Arrow, .xlsx, ARFF, .mat or .bed file");
        }
        T result = ArffFormat.matches(sample)
                ? reading.table(Table.stored(source, new ArffFormat(source, text)))
                : !lines && LibsvmFormat.matches(sample)
                        ? reading.libsvm(source, text)
                        : reading.table(Table.delimited(source, sample, text));
        if (text.guessed()) {
            notes.accept(source.name
                    + ": is not UTF-8, and was read as Windows-1252; if names look wrong, give DataReader.encoding()");
        }
        return result;
    }

    /** The file's matrix, if it is in a format that holds nothing else. */
    @Nullable
    NumberGrid grid(Source source) throws IOException {
        boolean matrix = Stream.of(Source.NPY_MAGIC, NpzFormat.MAGIC, "MATLAB")
                        .anyMatch(magic -> Source.startsWith(source.sample, magic))
                || MatrixMarketFormat.matches(Text.sample(source, encoding));
        return !matrix
                ? null
                : read(
                        source,
                        new Reading<NumberGrid>() {
                            @Override
                            public NumberGrid matrix(Source own, NumberGrid grid) {
                                if (grid.problems() > 0) {
                                    throw own.error("has 3 dimensions, but a matrix has two");
                                }
                                return grid;
                            }

                            @Override
                            public NumberGrid libsvm(Source own, Text text) {
                                throw own.error("holds no matrix");
                            }

                            @Override
                            public NumberGrid table(Table table) {
                                throw source.error("holds no matrix");
                            }
                        },
                        false);
    }

    private void unused(Source source, String option, @Nullable String value) {
        if (value != null) {
            warnings.accept(option + " is unused, since " + source.name + " has no such parts");
        }
    }

    private static void refuseUnreadable(Source source) {
        if (Source.startsWith(source.sample, "\u00d0\u00cf\u0011\u00e0")) {
            throw source.error(
                    "is an old Excel workbook (.xls), or one with a password; save it as .xlsx with none, or as CSV");
        }
        if (Source.startsWith(source.sample, "MATLAB 7.3")) {
            throw source.error("is a MATLAB 7.3 file, which is HDF5; save it with save(name, '-v7')");
        }
        if (Source.startsWith(source.sample, "\u0089HDF") || Source.startsWith(source.sample, "FEA1")) {
            throw source.error(
                    "is an HDF5 file, or a Feather file of version 1; save the table as Parquet, Feather or CSV, or the matrix as .npy");
        }
    }

    private static <T> T parquet(Source source, Parts parts, Reading<T> reading) throws IOException {
        source.countRows();
        try (ParquetFormat format = source.guarded("a Parquet file", () -> new ParquetFormat(source, parts))) {
            return reading.table(Table.stored(source, format));
        }
    }

    private static <T> T arrow(Source source, Path file, Reading<T> reading) throws IOException {
        source.countRows();
        try (FileChannel channel = FileChannel.open(file)) {
            return reading.table(
                    Table.stored(source, source.guarded("an Arrow file", () -> new ArrowFormat(source, channel))));
        }
    }

    private <T> T folder(Path folder, Reading<T> reading) {
        return Source.read(
                folder.toString(),
                InputStream::nullInputStream,
                source -> parquet(source.within(room), Parts.ofFolder(source, folder), reading));
    }

    private <T> T workbook(Source source, Path file, Reading<T> reading) throws IOException {
        try (ZipFile archive = new ZipFile(file.toFile())) {
            for (ZipEntry entry : Collections.list(archive.entries())) {
                try (InputStream in = checked(source, archive, entry)) {
                    in.transferTo(OutputStream.nullOutputStream());
                }
            }
            unused(source, "DataReader.array()", array);
            try (ExcelFormat format = source.guarded(
                    "a workbook",
                    () -> new ExcelFormat(source, archive, sheet, note -> notes.accept(source.name + ": " + note)))) {
                return reading.table(Table.stored(source, format));
            }
        }
    }

    /** Of several files, those that only describe the data are passed over. */
    private <T> T zip(Source source, Path file, Reading<T> reading) throws IOException {
        try (ZipFile archive = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1)) {
            List<? extends ZipEntry> entries = archive.stream()
                    .filter(entry -> !entry.isDirectory() && !entry.getName().matches("(.*/)?(__MACOSX/.*|\\.[^/]*)"))
                    .toList();
            if (archive.getEntry("xl/workbook.bin") != null || archive.getEntry("mimetype") != null) {
                throw source.error("is a binary or an OpenDocument workbook; save it as .xlsx, or as CSV");
            }
            if (archive.getEntry("[Content_Types].xml") != null) {
                return workbook(source, file, reading);
            }
            if (entries.stream().anyMatch(entry -> entry.getName().endsWith(".npy"))) {
                unused(source, "DataReader.sheet()", sheet);
                return reading.matrix(source, NpzFormat.read(source, archive, array));
            }
            List<? extends ZipEntry> tables = entries.size() == 1
                    ? entries
                    : entries.stream()
                            .filter(
                                    entry -> !entry.getName()
                                            .matches(
                                                    "(?i)(.*/)?(readme|licen[cs]e|index)[^/]{0,4}|.*\\.(names|md|pdf|html?|docx?|png|jpe?g|json|xml)"))
                            .toList();
            if (tables.size() != 1) {
                throw source.error("is a zip archive with "
                        + (tables.isEmpty()
                                ? "no table in it"
                                : "several files ("
                                        + tables.stream()
                                                .limit(8)
                                                .map(entry -> Source.quote(entry.getName()))
                                                .collect(Collectors.joining(", "))
                                        + "); unpack it, and name one"));
            }
            if (entries.size() > 1) {
                notes.accept(
                        source.name + ": read " + Source.quote(tables.get(0).getName()) + ", its only table");
            }
            return Source.read(
                    source.name, () -> checked(source, archive, tables.get(0)), inner -> read(inner, reading, true));
        }
    }

    /** The JDK checks neither an entry's size nor its checksum. */
    private static InputStream checked(Source source, ZipFile archive, ZipEntry entry) throws IOException {
        source.requireFinite(entry.getSize(), entry.getCompressedSize());
        return new java.util.zip.CheckedInputStream(archive.getInputStream(entry), new java.util.zip.CRC32()) {
            private long count;

            @Override
            public int read(byte[] into, int offset, int length) throws IOException {
                int read = super.read(into, offset, length);
                count += Math.max(0, read);
                if (count > entry.getSize() || read < 0 && getChecksum().getValue() != entry.getCrc()) {
                    throw source.error(
                            "is damaged: the size or the checksum of " + Source.quote(entry.getName()) + " is wrong");
                }
                return read;
            }
        };
    }
}
