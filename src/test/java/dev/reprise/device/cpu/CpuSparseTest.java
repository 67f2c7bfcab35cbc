package dev.reprise.device.cpu;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.matrix.SparseBuilder;
import dev.reprise.matrix.SparseMatrix;
import java.util.IntSummaryStatistics;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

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
}
