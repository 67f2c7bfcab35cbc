package dev.reprise.device.cpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.device.Workers;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.DenseRows;
import dev.reprise.matrix.FloatMatrix;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Only some processors choose this product, so the conformance suite may not reach it. */
class PackedTransposedTest {
    @ParameterizedTest
    @CsvSource({"1, 1", "253, 129", "2051, 521"})
    void itIsExactOnWholeNumbersAsLanesRetire(int rows, int columns) {
        Random random = new Random(1);
        double[][] a = new double[rows][];
        for (int k = 0; k < a.length; k++) {
            a[k] = random.ints(columns, -9, 9).asDoubleStream().toArray();
        }
        DenseMatrix dense = new DenseMatrix(a, columns);
        double[] input = random.ints(rows * 67L, -9, 9).asDoubleStream().toArray();
        double[] found = new double[columns * 67];
        for (DenseRows matrix : List.of(dense, FloatMatrix.of(dense))) {
            try (Workers workers = new Workers(2)) {
                PackedTransposed product = new PackedTransposed(
                        new CpuDense(matrix, Kernels.fastest(), workers), input, found, 67, workers);
                for (int lanes : new int[] {67, 65}) {
                    double[] expected = new double[columns * lanes];
                    for (int i = 0; i < rows; i++) {
                        for (int k = 0; k < expected.length; k++) {
                            expected[k] += a[i][k / lanes] * input[i * lanes + k % lanes];
                        }
                    }
                    product.accept(lanes);
                    assertThat(Arrays.copyOf(found, expected.length)).containsExactly(expected, within(0.0));
                }
            }
        }
    }
}
