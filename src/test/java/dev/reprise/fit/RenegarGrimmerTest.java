package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;

import dev.reprise.Sample;
import dev.reprise.matrix.Vectors;
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The two experiments of Renegar and Grimmer's section 7. */
class RenegarGrimmerTest {
    private static final Random RANDOM = new Random(1);
    private static final Dataset PIECES =
            Dataset.of(Sample.correlated(1, 2000, 100, 0).rows(), Vectors.of(2000, i -> poisson()));

    private static int poisson() {
        int count = 0;
        for (double product = RANDOM.nextDouble(); product > Math.exp(-1); product *= RANDOM.nextDouble()) {
            count++;
        }
        return count;
    }

    /** Over a third of the offsets are 0 and their rows surround the origin, so the optimum is 0. */
    private static double error(Algorithm method, Restart restart, double epsilon) {
        return MaxAffine.defaults()
                .solver(Solver.defaults()
                        .plain(true)
                        .method(method)
                        .restart(restart)
                        .epsilon(epsilon)
                        .start(Vectors.of(100, j -> 1))
                        .maxRounds(800))
                .fit(PIECES)
                .best()
                .objective();
    }

    @ParameterizedTest
    @CsvSource({
        "SUBGRADIENT,SYNC,2e-2",
        "SUBGRADIENT,DYNAMIC,2e-2",
        "SUBGRADIENT,BROADCAST,2e-3",
        "SMOOTHING,BROADCAST,2e-4"
    })
    void restartsReachThePublishedErrorsOnMaxAffine(Algorithm method, Restart restart, double error) {
        assertThat(error(method, restart, 0.002)).isBetween(0.0, error);
    }

    @Test
    void noFixedStepComesClose() {
        assertThat(IntStream.range(5, 14)
                        .mapToDouble(n -> error(Algorithm.SUBGRADIENT, Restart.NONE, 0.002 * (1 << n)))
                        .min()
                        .orElseThrow())
                .isBetween(0.2, 0.8);
    }

    @Test
    void leastSquaresReachesItsAccuracyUnderSyncAndSoonerUnderBroadcast() {
        double[][] rows = Sample.correlated(2, 2000, 1000, 0)
                .map((j, v) -> v / Math.sqrt(2000))
                .rows();
        double[] truth = Sample.correlated(3, 1, 1000, 0).rows()[0];
        Dataset data = Dataset.of(rows, Vectors.of(2000, i -> Sample.dot(rows[i], truth)));
        ToLongFunction<Restart> rounds = restart -> {
            AtomicBoolean reached = new AtomicBoolean();
            Fit fit = LeastSquares.defaults()
                    .solver(Solver.defaults()
                            .plain(true)
                            .restart(restart)
                            .epsilon(1e-9)
                            .copies(32)
                            .maxRounds(2000)
                            .onRound(round -> reached.set(round.objective() <= 1e-9))
                            .cancelWhen(reached::get))
                    .fit(data)
                    .best();
            assertThat(fit.objective()).isLessThanOrEqualTo(1e-9);
            return fit.rounds();
        };
        assertThat(rounds.applyAsLong(Restart.BROADCAST)).isLessThan(rounds.applyAsLong(Restart.SYNC));
    }
}
