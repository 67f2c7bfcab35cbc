package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.io.DataReader;
import dev.reprise.matrix.Vectors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a result says of classes, counts and separation must be so. */
class ClaimsTest {
    private static final Sample SCORES = Sample.correlated(5, 400, 3, 0);

    private static double[] grades(double signal) {
        SplittableRandom random = new SplittableRandom(1);
        return Arrays.stream(SCORES.rows())
                .mapToDouble(row -> Math.max(0, Math.min(3, Math.floor(2 + row[0] + random.nextGaussian() / signal))))
                .toArray();
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 3})
    void aClassWithNoWeightIsAsIfAbsent(int absent) {
        double[] y = grades(1);
        int[] kept = IntStream.range(0, y.length).filter(i -> y[i] != absent).toArray();
        Multinomial model =
                Multinomial.defaults().lambdas(0.01).solver(Solver.defaults().tolerance(1e-10));
        Result weighted = model.crossValidate(3)
                .fit(Dataset.of(SCORES.rows(), y).weights(Vectors.of(y.length, i -> y[i] == absent ? 0 : 1)));
        Result without = model.fit(Dataset.of(
                Arrays.stream(kept).mapToObj(i -> SCORES.rows()[i]).toArray(double[][]::new), Vectors.pick(y, kept)));
        assertThat(weighted.converged()).isTrue();
        assertThat(weighted.notes())
                .anyMatch(note -> note.contains("class '" + absent + "'") && note.contains("weight 0"));
        assertThat(weighted.fits()).zipSatisfy(without.fits(), (one, other) -> {
            assertThat(one.classLabel()).isEqualTo(other.classLabel());
            assertThat(one.coefficients()).containsExactly(other.coefficients(), within(1e-6));
        });
    }

    @ParameterizedTest
    @ValueSource(doubles = {2, 4, 8})
    void gradesThatOverlapAreNotCalledSeparableAndTheirCoefficientsSumToZero(double signal) {
        Result result = Multinomial.defaults().lambdas(0).fit(Dataset.of(SCORES.rows(), grades(signal)));
        assertThat(result.converged()).isTrue();
        assertThat(result.warnings()).isEmpty();
        for (int j = 0; j < 3; j++) {
            int column = j;
            assertThat(result.fits().stream()
                            .mapToDouble(fit -> fit.coefficients()[column])
                            .sum())
                    .isCloseTo(0, within(1e-9));
        }
    }

    @Test
    void aClassThatOneColumnSetsApartIsSeparable() {
        double[] y = grades(1);
        Sample marked = SCORES.withColumn(Vectors.of(y.length, i -> y[i] == 2 ? 1 + SCORES.rows()[i][1] / 10 : 0));
        Result result = Multinomial.defaults().lambdas(0).fit(Dataset.of(marked.rows(), y));
        assertThat(result.fits()).extracting(Fit::status).containsOnly(Status.UNBOUNDED);
        assertThat(result.warnings()).singleElement().asString().contains("partly separable", "column 3");
    }

    /** The first level has no indicator, and the last has one row in 4,000. */
    @ParameterizedTest
    @ValueSource(strings = {"east", "north", "west"})
    void aLevelWhoseCountsAreAllZeroIsNamed(String level, @TempDir Path folder) throws IOException {
        SplittableRandom random = new SplittableRandom(2);
        String rows = IntStream.range(0, 4000)
                .mapToObj(
                        i -> i == 0 ? "west" : List.of("east", "north", "south").get(i % 3))
                .map(region -> region + "," + random.nextGaussian() + ","
                        + (region.equals(level) ? 0 : region.equals("west") ? 2 : random.nextInt(4)) + "\n")
                .collect(Collectors.joining("", "region,x,y\n", ""));
        Dataset data = DataReader.defaults().read(Files.writeString(folder.resolve("t.csv"), rows));
        Result result = LogLinear.poisson().lambdas(0).fit(data);
        assertThat(result.best().status()).isEqualTo(Status.UNBOUNDED);
        assertThat(result.warnings())
                .singleElement()
                .asString()
                .contains("(the level 'region=" + level + "')", "no finite fit");
        assertThat(LogLinear.poisson().lambdas(0.001).fit(data).warnings()).isEmpty();
    }

    @Test
    void aBoundThatStandsInTheWayLeavesABestFit() {
        Dataset data = Dataset.of(new double[][] {{0}, {0}, {0}, {1}, {1}}, new double[] {0, 1, 0, 1, 1});
        assertThat(Logistic.defaults().lambdas(0).lower(0).fit(data).best().status())
                .isEqualTo(Status.UNBOUNDED);
        assertThat(Logistic.defaults().lambdas(0).upper(20).fit(data).warnings())
                .isEmpty();
    }

    @Test
    void anAreaThatNoFoldHasIsRefusedBeforeAnyWork() {
        Solver idle = Solver.defaults().cancelWhen(() -> {
            throw new AssertionError("the solve began");
        });
        assertThatThrownBy(() -> Logistic.defaults()
                        .crossValidate(400)
                        .measure(CrossValidation.Measure.AUC)
                        .solver(idle)
                        .fit(SCORES.withTarget(Math::signum).dense()))
                .isInstanceOf(BadInputException.class)
                .hasMessageContaining("fewer folds");
    }
}
