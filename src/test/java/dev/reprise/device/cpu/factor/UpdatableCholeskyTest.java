package dev.reprise.device.cpu.factor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class UpdatableCholeskyTest {
    @Test
    void columnsAddedInPanelsGiveTheFactorOfThoseThatAreIndependent() {
        double[][] rows = Sample.correlated(1, 300, 151, 0.5).rows();
        Arrays.stream(rows).forEach(row -> row[100] = row[98] - row[3]);
        double[][] gram = IntStream.range(0, 151)
                .mapToObj(i -> Vectors.of(
                        151,
                        j -> Arrays.stream(rows)
                                .mapToDouble(row -> row[i] * row[j])
                                .sum()))
                .toArray(double[][]::new);
        UpdatableCholesky factor = new UpdatableCholesky();
        boolean[] taken = factor.addAll(gram, IntStream.range(0, 151).toArray(), j -> 0, () -> {});
        assertThat(IntStream.range(0, 151).filter(j -> !taken[j])).containsExactly(100);
        double[] solved = factor.gramColumn(gram, 100);
        factor.solve(solved);
        assertThat(solved).containsExactly(Vectors.of(150, k -> k == 98 ? 1 : k == 3 ? -1 : 0), within(1e-10));
    }
}
