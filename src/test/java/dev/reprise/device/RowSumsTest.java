package dev.reprise.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.device.cpu.small.RowSums;
import dev.reprise.matrix.Vectors;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RowSumsTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 3, 10, 13, 30})
    void vectorsGiveTheScalarSums(int columns) {
        int rows = 7, width = (columns + 5) / 4 * 4, padded = width + RowSums.PADDING;
        double[] given = new SplittableRandom(columns).doubles(rows * padded).toArray();
        double[] x = Vectors.of(padded, j -> j < width ? j - 2 : 0);
        List<double[]> found = Stream.of(false, true)
                .map(RowSums::of)
                .map(sums -> {
                    double[] a = new double[rows * width + RowSums.PADDING],
                            gram = new double[width * padded],
                            image = new double[rows],
                            back = new double[padded];
                    sums.lay(given, columns, x, given, rows, a, width);
                    IntStream.range(0, a.length)
                            .filter(k -> k % width >= columns)
                            .forEach(k -> a[k] = k % 3);
                    sums.gram(a, rows, width, gram);
                    sums.times(a, rows, width, x, image);
                    sums.transposedTimes(a, rows, width, image, back);
                    return Stream.of(
                                    image,
                                    Arrays.copyOf(back, width),
                                    Vectors.of(gram.length, k -> k % padded <= k / padded ? gram[k] : 0))
                            .flatMapToDouble(Arrays::stream)
                            .toArray();
                })
                .toList();
        assertThat(found.get(1))
                .containsExactly(found.get(0), within(1e-13 * Math.sqrt(Vectors.squaredNorm(found.get(0)))));
    }
}
