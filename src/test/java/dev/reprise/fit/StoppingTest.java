package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Limits, threads and the work of a path. */
class StoppingTest {
    private static final Sample HARD = Sample.correlated(2, 100, 300, 0.9);

    @Test
    void restartsBeatPlainFista() {
        ToLongFunction<Restart> rounds = scheme -> {
            Fit fit = Lasso.defaults()
                    .lambdas(0.1)
                    .solver(Solver.defaults().plain(true).restart(scheme).tolerance(1e-8))
                    .fit(HARD.dense())
                    .fits()
                    .get(0);
            assertThat(HARD.lassoGap(fit, true, true)).isLessThanOrEqualTo(1e-8);
            return fit.rounds();
        };
        long none = rounds.applyAsLong(Restart.NONE);
        assertThat(rounds.applyAsLong(Restart.GRADIENT)).isLessThan(none / 3);
        assertThat(rounds.applyAsLong(Restart.DYNAMIC)).isLessThan(none / 3);
    }

    @Test
    void aWholePathTakesFewRounds() {
        AtomicReference<Progress> last = new AtomicReference<>();
        assertThat(Lasso.defaults()
                        .solver(Solver.defaults().onProgress(last::set))
                        .fit(HARD.dense())
                        .converged())
                .isTrue();
        assertThat(last.get().done()).isEqualTo(100);
        assertThat(last.get().rounds()).isLessThan(700);
    }

    @Test
    void theBitsDoNotDependOnThreadsOrOnOtherFits() {
        Sample sample = Sample.correlated(3, 700, 400, 0.7);
        List<double[]> answers = IntStream.of(1, 2, 5, 2)
                .parallel()
                .mapToObj(threads -> Lasso.defaults()
                        .lambdaCount(20)
                        .solver(Solver.defaults().threads(threads))
                        .fit(sample.dense())
                        .fits()
                        .stream()
                        .flatMapToDouble(fit -> Arrays.stream(fit.value()))
                        .toArray())
                .toList();
        assertThat(answers).allSatisfy(answer -> assertThat(answer).isEqualTo(answers.get(0)));
        assertThat(sample.rows())
                .isDeepEqualTo(Sample.correlated(3, 700, 400, 0.7).rows());
    }

    @Test
    void everyWayOfStoppingReturnsAllFitsWithTrueGaps() {
        AtomicInteger polls = new AtomicInteger();
        Map<Status, Solver> stops = Map.of(
                Status.ROUND_LIMIT,
                Solver.defaults().maxRounds(3),
                Status.TIME_LIMIT,
                Solver.defaults().timeLimit(Duration.ZERO),
                Status.INTERRUPTED,
                Solver.defaults().cancelWhen(() -> polls.incrementAndGet() > 60));
        stops.forEach((status, solver) -> {
            List<Fit> fits = Lasso.defaults().solver(solver).fit(HARD.dense()).fits();
            assertThat(fits).hasSize(100).last().extracting(Fit::status).isEqualTo(status);
            assertThat(fits)
                    .allSatisfy(fit -> assertThat(HARD.lassoGap(fit, true, true))
                            .isCloseTo(fit.certificate().value(), within(1e-9)));
        });
    }
}
