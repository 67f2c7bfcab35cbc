package dev.reprise.cli;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FilesTest {
    @TempDir
    Path folder;

    private Path file(String text) throws IOException {
        return Run.file(folder, "data", text.replace("/", "\n"));
    }

    @Test
    void aByteOrderMarkIsNotPartOfTheFirstName() throws IOException {
        Run.of("lasso", file("\ufeffy,x1,x2/14,1,1/12,1,-1/8,-1,1/6,-1,-1/"), "--target y --lambda 0.5 --json")
                .gives(2.5, 0.5);
    }

    @Test
    void libsvmMayHaveCommentsQueriesUnsortedIndicesAndEmptyRows() throws IOException {
        Run.of("lasso", file("# made by hand/14 qid:1 2:2 1:2 # both/12 qid:1 1:2/8 2:2/6/"), "--lambda 0.5 --json")
                .gives(2.5, 0.5);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "real symmetric/2 2 2/1 1 1/2 1 2|1|2",
                "real skew-symmetric/2 2 1/2 1 1|2|-5",
                "pattern general/2 2 3/1 1/1 2/2 2|3|2",
                "real general/2 2 3/1 1 2/2 2 1/1 1 3|1|2"
            })
    void matrixMarketIsExpandedAndSummed(String body, double first, double second) throws IOException {
        Run.of(
                        "lstsq",
                        file("%%MatrixMarket matrix coordinate " + body),
                        "--json --rhs",
                        Run.file(folder, "b", "5\n2\n"))
                .gives(first, second);
    }

    @ParameterizedTest
    @CsvSource({"<,False", ">,False", "<,True", ">,True"})
    void npyOrderAndEndiannessChangeNothing(String endian, String fortran) throws IOException {
        String header = "{'descr': '" + endian + "f8', 'fortran_order': " + fortran + ", 'shape': (2, 2), }\n";
        ByteBuffer bytes = ByteBuffer.allocate(10 + header.length() + 32)
                .order(endian.equals("<") ? ByteOrder.LITTLE_ENDIAN : ByteOrder.BIG_ENDIAN);
        bytes.put(("\u0093NUMPY\1\0" + (char) header.length() + "\0" + header).getBytes(StandardCharsets.ISO_8859_1));
        bytes.asDoubleBuffer().put(fortran.equals("True") ? new double[] {1, 0, 2, 1} : new double[] {1, 2, 0, 1});
        Run.of(
                        "lstsq",
                        Files.write(folder.resolve("a"), bytes.array()),
                        "--json --rhs",
                        Run.file(folder, "b", "5\n2\n"))
                .gives(1, 2);
    }

    @ParameterizedTest
    @ValueSource(strings = {"gz", "bzip2", "xz"})
    void compressedFilesAreReadAndCutOffOnesRefused(String kind) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (OutputStream out = new org.apache.commons.compress.compressors.CompressorStreamFactory()
                .createCompressorOutputStream(kind, bytes)) {
            out.write(Run.SQUARE.getBytes(StandardCharsets.UTF_8));
        }
        Run.of("lasso", Files.write(folder.resolve("a"), bytes.toByteArray()), "--lambda 0.5 --json")
                .gives(2.5, 0.5);
        Run.of("lasso", Files.write(folder.resolve("a"), Arrays.copyOf(bytes.toByteArray(), bytes.size() - 12)))
                .isRefusedWith("cut off");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "1 1:1/2 5000000000:1/|line 2|too large",
                "%%MatrixMarket matrix coordinate real general/2 2 3/1 1 1/|line|cut off",
                "a,y/1,2/NaN,3/2,2/|line 3|not a finite",
                "a,y/1,2/3,inf/2,2/|line 3|not a finite",
                "a,y/1,2/3,4/oops,5/2,2/|line 4|oops",
                "a,b,y/1,2,3/3,4,4/5,6|line 4|cut off",
                "a,y/|data|no rows",
                "1 1:nan/|line 1|not a finite"
            })
    void badFilesAreRefusedWithPlaceAndCause(String text, String place, String cause) throws IOException {
        Run.of("lasso", file(text)).isRefusedWith(folder.resolve("data").toString(), place, cause);
    }

    @Test
    void aMissingFileIsNamed() {
        Run.of("lasso", folder.resolve("absent.csv")).isRefusedWith("absent.csv", "no such file");
    }

    @Test
    void aRightHandSideOfAnotherLengthIsRefusedWithBothSizes() throws IOException {
        Run.of("lstsq", file(Run.SQUARE), "--rhs", Run.file(folder, "b", "1\n2\n3\n"))
                .isRefusedWith("has 3 rows", "has 4");
    }
}
