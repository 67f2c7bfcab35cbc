package dev.reprise.device.cpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.device.Device;
import dev.reprise.matrix.DenseMatrix;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import dev.reprise.matrix.Vectors;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SparseRowGramTest {
    @ParameterizedTest
    @CsvSource({"3000,true", "30,false"})
    void bothWaysGiveTheDenseGramMatrix(int height, boolean alongRows) {
        Random random = new Random(1);
        double[][] rows = Stream.generate(() -> Vectors.of(12, j -> random.nextInt(3) == 0 ? random.nextGaussian() : 0))
                .limit(height)
                .toArray(double[][]::new);
        double[] weights = Vectors.of(height, i -> i % 4);
        int[] columns = {7, 2, 11, 0, 5, 9, 1, 8};
        double[] centres = random.doubles(8).toArray();
        DenseMatrix dense = new DenseMatrix(rows, 12);
        SparseMatrix sparse = SparseBuilder.of(dense);
        assertThat(new SparseRowGram(sparse, columns, 3, weights).suits(sparse.transposed()))
                .isEqualTo(alongRows);
        try (Device device = new CpuDevice(Kernels.fastest(), 2)) {
            double[][] expected = device.load(dense).gram(columns, centres, 3, weights);
            double[][] found = device.load(sparse).gram(columns, centres, 3, weights);
            IntStream.range(0, 5).forEach(i -> assertThat(found[i]).containsExactly(expected[i], within(1e-9)));
        }
    }
}
