package dev.reprise.solve.descent;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.matrix.Vectors;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DenseBendingTest {
    private static final int ROWS = 37;
    private static final int COLUMNS = 23;

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 8, 9, 20, 35})
    void everySlopeCountsAllTheMovesBeforeIt(int outputs) {
        Random random = new Random(outputs);
        double[][] columns = IntStream.range(0, COLUMNS)
                .mapToObj(j -> Vectors.of(ROWS, i -> random.nextGaussian()))
                .toArray(double[][]::new);
        int[] columnOf =
                IntStream.range(0, COLUMNS * outputs).map(u -> u / outputs).toArray();
        int[] outputOf =
                IntStream.range(0, COLUMNS * outputs).map(u -> u % outputs).toArray();
        Bending.Image image = new DenseBending(columns, columnOf, outputOf, outputs, ROWS).image();
        double[][] fitted = new double[outputs][ROWS];
        for (int sweep = 0; sweep < 4; sweep++) {
            int[] unknowns = IntStream.range(0, columnOf.length)
                    .filter(u -> random.nextInt(3) > 0)
                    .toArray();
            image.expect(unknowns);
            for (int unknown : unknowns) {
                double[] column = columns[columnOf[unknown]];
                double[] own = fitted[outputOf[unknown]];
                assertThat(image.slope(unknown))
                        .isCloseTo(
                                IntStream.range(0, ROWS)
                                        .mapToDouble(i -> column[i] * own[i])
                                        .sum(),
                                within(1e-10));
                double change = random.nextGaussian();
                image.move(unknown, change);
                IntStream.range(0, ROWS).forEach(i -> own[i] += change * column[i]);
            }
        }
        assertThat(image.squares())
                .isCloseTo(
                        IntStream.range(0, outputs)
                                .mapToDouble(k -> Vectors.squaredNorm(fitted[k]))
                                .sum(),
                        within(1e-7));
    }
}
