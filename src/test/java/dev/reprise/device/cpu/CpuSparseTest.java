package dev.reprise.device.cpu;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.device.Workers;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CpuSparseTest {
    @Test
    void tasksHaveEqualNonZerosWhenRowsDoNot() {
        SparseBuilder builder = new SparseBuilder();
        for (int i = 0; i < 20_000; i++) {
            for (int j = 0; j < (i < 500 ? 400 : 1); j++) {
                builder.add(i, j, 1);
            }
        }
        SparseMatrix matrix = builder.build(20_000, 400, 0);
        int[] starts = SparseProduct.balance(matrix);
        IntSummaryStatistics work = IntStream.range(1, starts.length)
                .map(t -> matrix.offsets()[starts[t]] - matrix.offsets()[starts[t - 1]] + starts[t] - starts[t - 1])
                .summaryStatistics();
        assertThat(work.getCount()).isGreaterThan(8);
        assertThat(work.getMax()).isLessThan(work.getMin() * 12 / 10);
        assertThat(starts).startsWith(0).endsWith(20_000);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3, 8, 27})
    void aTallMatrixsTransposedProductIsScatteredRightly(int lanes) {
        Random random = new Random(1);
        int rows = 100_003;
        SparseBuilder entries = new SparseBuilder();
        IntStream.range(0, rows).forEach(k -> entries.add(random.nextInt(rows), random.nextInt(33), random.nextInt(9)));
        SparseMatrix matrix = entries.build(rows, 33, 0);
        double[] input =
                random.ints((long) rows * lanes, -9, 9).asDoubleStream().toArray();
        double[] expected = new double[33 * lanes];
        Kernels.scalar().sparseRows(matrix.transposed(), 0, 33, input, expected, lanes);
        assertThat(SparseScatter.suits(matrix)).isTrue();
        for (Kernels kernels : List.of(Kernels.scalar(), Kernels.fastest())) {
            try (Workers workers = new Workers(2)) {
                double[] found = random.doubles(expected.length).toArray();
                new SparseScatter(matrix, input, found, kernels, workers).accept(lanes);
                assertThat(found).containsExactly(expected, within(0.0));
            }
        }
    }
}
