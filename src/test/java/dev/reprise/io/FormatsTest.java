package dev.reprise.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.reprise.Shared;
import dev.reprise.fit.BadInputException;
import dev.reprise.io.format.LibsvmFormat;
import dev.reprise.io.format.NumberGrid;
import dev.reprise.io.source.Source;
import dev.reprise.io.source.Text;
import dev.reprise.matrix.Matrix;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class FormatsTest {
    private static NumberGrid grid(String name) {
        Path file = Shared.data("formats/" + name);
        return name.startsWith("svmlight")
                ? new NumberGrid(
                        Source.read(file, source -> LibsvmFormat.read(source, Text.of(source, null)))
                                .matrix(),
                        null)
                : Source.read(file, DataReader.defaults().formats()::grid);
    }

    private static double checksum(Matrix matrix) {
        double[] sum = {0};
        for (int i = 0; matrix != null && i < matrix.rows(); i++) {
            double row = i + 1;
            matrix.forEachInRow(i, (j, value) -> sum[0] += row * (j + 1.0) * (j + 1.0) * value);
        }
        return sum[0];
    }

    @Test
    void everyListedFileReadsAsSciPyReadsIt() throws IOException {
        assertThat(Shared.rows("formats/expected.tsv")).isNotEmpty().allSatisfy(row -> {
            NumberGrid grid = grid(row[0]);
            String[] parts = row[4].replace("i", "").split("(?<=\\d)(?=[-+])");
            assertThat(grid.real().rows() + " " + grid.real().columns())
                    .as(row[0])
                    .isEqualTo(row[1] + " " + row[2]);
            assertThat(checksum(grid.real()))
                    .as(row[0])
                    .isCloseTo(Double.parseDouble(parts[0]), withinPercentage(1e-6));
            assertThat(checksum(grid.imaginary()))
                    .as(row[0])
                    .isCloseTo(parts.length > 1 ? Double.parseDouble(parts[1]) : 0, withinPercentage(1e-6));
        });
    }

    @ParameterizedTest
    @CsvSource({
        "nist_ex1_more_freeformat,nist_ex1",
        "windows_lineendings_nist_ex1_more_freeformat,nist_ex1",
        "permissive_banner_leading_spaces_eye3,eye3",
        "permissive_banner_one_percent_eye3,eye3",
        "windows_newlines,eye3"
    })
    void looselyWrittenFilesReadAsTidyOnes(String loose, String tidy) {
        assertThat(grid("mtx/" + loose + ".mtx").real().toColumns())
                .isDeepEqualTo(grid("mtx/" + tidy + ".mtx").real().toColumns());
    }

    @ParameterizedTest
    @ValueSource(strings = {"array", "coordinate", "coordinate_dupes"})
    void vectorsAreRead(String kind) {
        assertThat(DataReader.defaults().readVector(Shared.data("formats/mtx/vector_" + kind + ".mtx")))
                .containsExactly(101, 202, 0, 404);
    }

    @ParameterizedTest
    @CsvSource({
        "npy/c-order.npy,3 dimensions",
        "npy/f-order.npy,3 dimensions",
        "npz/carex_18_data.npz,several arrays",
        "npz/compressed.npz,several arrays",
        "npz/uncompressed.npz,several arrays",
        "mtx/eye3_complex.mtx,complex",
        "svmlight/tfranking-qid-train.txt,given twice",
        "svmlight/svmlight_invalid.txt,line 1",
        "svmlight/svmlight_multilabel.txt,several labels"
    })
    void unusableFilesAreRefusedByName(String name, String cause) {
        Path file = Shared.data("formats/" + name);
        assertThatThrownBy(() -> DataReader.defaults().read(file))
                .isInstanceOf(BadInputException.class)
                .hasMessageContainingAll(file.toString(), cause);
    }

    @Test
    void oneOfSeveralArraysCanBeNamed() {
        Path file = Shared.data("formats/npz/carex_18_data.npz");
        assertThat(DataReader.defaults()
                        .array("A")
                        .rhs(file)
                        .rhsArray("B")
                        .read(file)
                        .columns())
                .isEqualTo(100);
    }

    @Test
    void indentedLinesAreRead() {
        assertThat(grid("mtx/permissive_lines_indented.mtx").real().toColumns()).isDeepEqualTo(new double[][] {{1}});
    }

    @Test
    void indicesMayComeInAnyOrder() {
        assertThat(DataReader.defaults()
                        .read(Shared.data("formats/svmlight/svmlight_invalid_order.txt"))
                        .rows())
                .isEqualTo(1);
    }
}
