package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.Logistic;
import dev.reprise.fit.Regression;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.io.DataReader;
import dev.reprise.matrix.SparseBuilder;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.nio.file.Path;
import java.util.Random;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToLongBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Large working sets, and ceilings on the work of a path. */
class HostPathTest {

    private static double[] drawn(Random random, int count, double... choices) {
        return random.ints(count, 0, choices.length)
                .mapToDouble(k -> choices[k])
                .toArray();
    }

    @ParameterizedTest
    @CsvSource({"false,1", "false,0", "true,1", "true,0.1"})
    void aWorkingSetTooLargeForAGramMatrixIsSolvedByItsColumns(boolean logistic, double ratio) {
        Random random = new Random(3);
        SparseBuilder entries = new SparseBuilder();
        IntStream.range(0, 12_000)
                .forEach(k -> entries.add(random.nextInt(1500), random.nextInt(4000), random.nextDouble()));
        Dataset data = Dataset.of(entries.build(1500, 4000, 0), drawn(random, 1500, 0, 1));
        Regression<?> loss = logistic ? Logistic.defaults() : Lasso.defaults();
        Regression<?> regression = loss.l1Ratio(ratio).lambdas(0.03, 0.005);
        Result result = regression.crossValidate(2).fit(data);
        assertThat(result.converged()).isTrue();
        assertThat(result.fits().get(1).index()).hasSizeGreaterThan(600);
        assertThat(result.fits().get(1).objective())
                .isCloseTo(
                        regression
                                .solver(Solver.defaults().plain(true))
                                .fit(data)
                                .fits()
                                .get(1)
                                .objective(),
                        within(1e-6));
    }

    /** These ceilings guard the speed that the benchmarks show. */
    @Test
    void pathsTakeFewPassesOverTheMatrix() {
        ToLongBiFunction<Regression<?>, Sample> passes = (regression, sample) -> {
            AtomicLong rounds = new AtomicLong();
            assertThat(regression
                            .solver(Solver.defaults().onProgress(progress -> rounds.set(progress.rounds())))
                            .fit(sample.dense())
                            .converged())
                    .isTrue();
            return rounds.get();
        };
        assertThat(passes.applyAsLong(Lasso.defaults().crossValidate(10), Sample.correlated(1, 600, 100, 0.8)))
                .isEqualTo(1);
        assertThat(passes.applyAsLong(Lasso.defaults().crossValidate(10), Sample.correlated(1, 100, 2000, 0.8)))
                .isLessThan(25);
        assertThat(passes.applyAsLong(
                        Logistic.defaults(), Sample.correlated(1, 600, 50, 0.8).withTarget(Math::signum)))
                .isLessThan(70);
    }

    /** Columns with one entry in the same row are the same once scaled, and such twins can fill a working set. */
    @Test
    void manyTwinColumnsDoNotStallAPath() {
        Random random = new Random(1);
        SparseBuilder entries = new SparseBuilder();
        IntStream.range(0, 120_000).forEach(k -> entries.add(k % 300, random.nextInt(100_000), random.nextInt(9)));
        assertThat(Lasso.defaults()
                        .lambdaCount(20)
                        .fit(Dataset.of(
                                entries.build(300, 100_000, 0),
                                random.doubles(300).toArray()))
                        .converged())
                .isTrue();
    }

    /** Word counts, where each row has some words of its own. This ceiling guards the columns' own step sizes. */
    @Test
    void textLikeDataTakesFewRounds() {
        Random random = new Random(1);
        SparseBuilder entries = new SparseBuilder();
        for (int row = 0; row < 1500; row++) {
            for (int k = row % 100 == 0 ? 300 : 15; k > 0; k--) {
                entries.add(row, (int) Math.pow(60_000, Math.sqrt(random.nextDouble())), 1);
            }
        }
        Result result = Lasso.defaults()
                .lambdaCount(16)
                .lambdaMinRatio(0.05)
                .fit(Dataset.of(entries.build(1500, 60_000, 0), drawn(random, 1500, -1, 1)));
        assertThat(result.converged()).isTrue();
        assertThat(result.rounds()).isLessThan(1600);
    }

    /** Held as dense, or with a new factor for each window, these indicators take several times as long. */
    @Test
    void manyLevelsStaySparseAndAreSweptOnTheirColumns() {
        Decisions decisions = new Decisions();
        Result result = Logistic.defaults()
                .solver(Solver.defaults().device("cpu").onRoute(decisions))
                .fit(DataReader.defaults().read(Path.of("src/test/resources/cases/many-levels.csv")));
        assertThat(result.converged()).isTrue();
        assertThat(decisions.taken()).contains(Route.DESCENT);
        assertThat(result.rounds()).isLessThan(1000);
    }

    @Test
    void aDeepPathOnTallDataTakesOnePassAndFewSolves() {
        Result result = Lasso.defaults()
                .solver(Solver.defaults().device("cpu"))
                .fit(Sample.correlated(1, 6000, 1000, 0.8).dense());
        assertThat(result.converged()).isTrue();
        assertThat(result.rounds()).isLessThanOrEqualTo(2);
        assertThat(result.fits().stream().mapToLong(Fit::rounds).sum()).isLessThan(600);
    }
}
