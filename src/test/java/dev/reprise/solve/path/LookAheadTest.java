package dev.reprise.solve.path;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.reprise.Sample;
import dev.reprise.fit.Buffers;
import dev.reprise.fit.Dataset;
import dev.reprise.fit.Fit;
import dev.reprise.fit.Lasso;
import dev.reprise.fit.LeastSquares;
import dev.reprise.fit.Result;
import dev.reprise.fit.Solver;
import dev.reprise.fit.Status;
import dev.reprise.matrix.Vectors;
import dev.reprise.matrix.stored.Bytes;
import dev.reprise.matrix.stored.NumberType;
import dev.reprise.matrix.stored.Values;
import dev.reprise.solve.Decisions;
import dev.reprise.solve.Route;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Paths on a matrix ten times their memory, and the ways that a path ends early. */
class LookAheadTest {
    private static final Sample WIDE = ofFewColumns(Sample.correlated(1, 200, 6000, 0.7));
    private static final Sample TALL = Sample.correlated(2, 30_000, 40, 0.7);
    private static final Solver SMALL = Solver.defaults().device("cpu").memory(960_000);
    private static final Lasso PATH = Lasso.defaults().lambdaCount(20).lambdaMinRatio(0.3);

    private static final Solver AHEAD = Solver.defaults().threads(1).force(Route.STREAMED, Route.LOOK_AHEAD);

    @TempDir
    Path folder;

    private static Sample ofFewColumns(Sample drawn) {
        return new Sample(
                drawn.rows(),
                Vectors.of(
                        drawn.y().length,
                        i -> drawn.y()[i] / 15
                                + IntStream.range(0, 6)
                                        .mapToDouble(k -> drawn.rows()[i][400 * k])
                                        .sum()));
    }

    /** In a file, whose passes are counted. */
    private Dataset stored(Sample sample) throws IOException {
        int columns = sample.rows()[0].length;
        ByteBuffer bytes = ByteBuffer.allocate(Double.BYTES * sample.y().length * columns);
        Arrays.stream(sample.rows()).forEach(bytes.asDoubleBuffer()::put);
        Values values = new Values(
                Bytes.map("a", Files.write(folder.resolve("a"), bytes.array())), 0, NumberType.F8, bytes.order());
        return Buffers.dense(values, sample.y().length, columns, columns, 1, new double[][] {sample.y()});
    }

    private static void assertCertified(Sample sample, List<Fit> fits) {
        assertThat(fits).isNotEmpty();
        for (int k = fits.size() - 1; k >= 0; k -= 1 + fits.size() / 5) {
            assertThat(sample.lassoGap(fits.get(k), true, true)).isLessThan(1e-6);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPathWithFoldsTakesFewPassesAndLooksAheadOnlyIfItIsWide(boolean wide) throws IOException {
        Sample sample = wide ? WIDE : TALL;
        Decisions decisions = new Decisions();
        Result result = PATH.crossValidate(3).solver(SMALL.onRoute(decisions)).fit(stored(sample));
        assertThat(decisions.taken().contains(Route.LOOK_AHEAD)).isEqualTo(wide);
        assertThat(result.passes()).isBetween(1L, 10L);
        assertCertified(sample, result.fits());
        Result held = PATH.crossValidate(3).fit(sample.dense());
        assertThat(held.passes()).isZero();
        assertThat(result.cv().get(0).mean()).containsExactly(held.cv().get(0).mean(), within(1e-2));
    }

    @Test
    void severalL1RatiosShareTheirPasses() throws IOException {
        Lasso folds = PATH.crossValidate(3).solver(SMALL);
        Dataset tall = stored(TALL);
        assertThat(folds.l1Ratios(0.2, 0.5, 1).fit(tall).passes())
                .isLessThan(2 * folds.fit(tall).passes());
    }

    @Test
    void tallLeastSquaresTakesFivePassesAtMost() throws IOException {
        Result result = LeastSquares.defaults().solver(SMALL).fit(stored(TALL));
        assertThat(result.passes()).isBetween(1L, 5L);
        assertThat(result.best().coefficients())
                .containsExactly(
                        LeastSquares.defaults().fit(TALL.dense()).best().coefficients(), within(1e-9));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPathEndsWithTheFirstFitOfTooManyNonZeros(boolean held) {
        List<Fit> fits = Lasso.defaults()
                .maxNonZeros(25)
                .solver(held ? Solver.defaults() : SMALL)
                .fit(WIDE.dense())
                .fits();
        assertCertified(WIDE, fits);
        assertThat(fits.get(fits.size() - 1).index().length).isGreaterThan(25);
        assertThat(fits.subList(0, fits.size() - 1)).allMatch(fit -> fit.index().length <= 25);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void rowsThatValidateAreLeftOutOfEveryFitAndEndThePath(boolean held) {
        Sample drawn = Sample.correlated(3, 400, 1000, 0.5);
        Sample all = new Sample(drawn.rows(), Vectors.of(400, i -> drawn.rows()[i][7] + drawn.y()[399 - i] / 7));
        Sample training = new Sample(Arrays.copyOf(all.rows(), 300), Arrays.copyOf(all.y(), 300));
        Sample rest = new Sample(Arrays.copyOfRange(all.rows(), 300, 400), Arrays.copyOfRange(all.y(), 300, 400));
        Result result = Lasso.defaults()
                .solver(held ? Solver.defaults() : AHEAD)
                .fit(all.dense().validation(Vectors.of(400, i -> i / 300)));
        assertCertified(training, result.fits());
        double[] errors = result.fits().stream()
                .map(rest::residual)
                .mapToDouble(r -> Sample.dot(r, r) / r.length)
                .toArray();
        assertThat(result.cv().get(0).mean()).containsExactly(errors, within(1e-9));
        assertThat(errors.length).isLessThan(100);
        int best = result.fits().indexOf(result.best());
        assertThat(best).isBetween(1, errors.length - 3);
        assertThat(errors[best]).isEqualTo(Arrays.stream(errors).min().orElseThrow());
    }

    @Test
    void aStopAtAnyMomentKeepsTheCertifiedFitsAndClaimsNoOther() {
        Lasso path = PATH.lambdaMinRatio(0.1);
        Solver cramped = AHEAD.memory(1_500_000);
        AtomicLong questions = new AtomicLong();
        path.solver(cramped.cancelWhen(() -> questions.incrementAndGet() < 0)).fit(WIDE.dense());
        Set<Integer> kept = new HashSet<>();
        for (int tenths = 3; tenths < 10; tenths += 2) {
            AtomicLong left = new AtomicLong(questions.get() * tenths / 10);
            List<Fit> certified =
                    path.solver(cramped.cancelWhen(() -> left.decrementAndGet() < 0)).fit(WIDE.dense()).fits().stream()
                            .filter(fit -> fit.status() == Status.CONVERGED)
                            .toList();
            assertCertified(WIDE, certified);
            kept.add(certified.size());
        }
        assertThat(kept).anyMatch(count -> count > 1 && count < 20);
    }
}
