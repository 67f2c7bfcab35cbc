package dev.reprise.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceMatrix;
import dev.reprise.device.Workers;
import dev.reprise.device.cpu.CpuDevice;
import dev.reprise.device.cpu.Kernels;
import dev.reprise.engine.Watch;
import dev.reprise.matrix.Matrix;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Route;
import dev.reprise.solve.linear.FetchedFactor;
import dev.reprise.solve.linear.Normal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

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

    @Test
    void untouchedFitsThatShareOnePassHaveTrueObjectivesAndSoundBounds() {
        Function<Route, List<Fit>> fits = route -> {
            AtomicInteger polls = new AtomicInteger();
            return Lasso.defaults()
                    .crossValidate(3)
                    .solver(Solver.defaults().threads(1).force(route).cancelWhen(() -> polls.incrementAndGet() > 400))
                    .fit(HARD.dense())
                    .fits();
        };
        List<Fit> shared = fits.apply(Route.SHARED_BOUND);
        assertThat(shared.get(99).index()).isNotEmpty();
        assertThat(shared)
                .zipSatisfy(
                        fits.apply(Route.OWN_GAPS),
                        (one, other) -> assertThat(one.objective()).isCloseTo(other.objective(), within(1e-12)));
        double residuals = Math.pow(Sample.norm(Sample.centred(HARD.y())), 2) / 200;
        assertThat(shared.get(99).certificate().value())
                .isCloseTo(shared.get(99).objective() / residuals, within(1e-12));
    }

    @Test
    void aFactorIsAbandonedOnceTheTimeIsUp() {
        Watch watch = new Watch(0, () -> false, rounds -> {});
        double[][] gram = {{2, 1}, {1, 2}};
        try (Device device = new CpuDevice(Kernels.fastest(), 1)) {
            assertThat(watch.within(device, () -> {
                        while (watch.seconds() < 60) {
                            try (DeviceMatrix loaded = device.load(Matrix.of(gram, 2))) {
                                FetchedFactor.of(
                                        device, loaded, Normal.ofProducts(loaded::times), new double[2], new double[2]);
                            }
                        }
                    }))
                    .isFalse();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void aJobIsAbandonedBetweenTwoTasks(int threads) {
        AtomicInteger done = new AtomicInteger();
        try (Workers workers = new Workers(threads)) {
            Runnable poll = () -> Refusal.require(done.get() == 0, "stop");
            assertThatThrownBy(() -> workers.polling(poll, () -> {
                        workers.run(20_000_000, (task, worker) -> done.incrementAndGet());
                        return done;
                    }))
                    .hasMessage("stop");
        }
        assertThat(done.get()).isLessThan(20_000_000);
    }
}
